"""Every true claim gets a proof that passes."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import block_diag

import assignbench as ab
from assignbench.exact.subtrees import frontier, search
from assignbench.exact.subtrees.certificate import Disproved
from assignbench.instances.formats.writing import write_instances
from assignbench.method import ProofOptions
from assignbench.runner import proving
from assignbench.runner.request import Limits, Result
from tests.certificates.proofs import best_solution, proof_lines, saved
from tests.truth import brute_force, random_instance

IMPROVED = Path(__file__).parents[2] / "benchmarks" / "solutions"
IMPROVED_VALUES = {"d20200": 12236, "d20400": 24564, "d40400": 24353}
IMPROVED_VALUES |= {"d30900": 54836, "d60900": 54551, "d201600": 97824}


def certified(instance, solution, folder, threads=1):
    lines = proof_lines(instance, solution, threads)
    result = ab.verify(instance, certificate=saved(folder, lines))
    assert result.valid, result.reason
    assert result.infeasible if solution is None else result.optimal
    return result, lines


@pytest.mark.parametrize(
    ("problem", "variants"),
    [("gap", False), ("gap", True), ("axial", False), ("axial", True), ("planar", False)],
)
def test_what_enumeration_finds_is_certified(tmp_path, problem, variants):
    for seed in range(60):
        instance = random_instance(problem, seed, variants=variants)
        if problem != "planar" or len(instance.shape) == 3:
            result, _ = certified(instance, best_solution(instance), tmp_path)
            assert result.objective == brute_force(instance)
            assert not result.tolerance or instance.resolution is None


@pytest.mark.parametrize(
    "spec",
    [
        "gap-d:agents=5,tasks=40",
        "gap-c:agents=4,tasks=30,resources=3,unassigned=40",
        "gap-e:agents=4,tasks=32,min_tasks=7,max_tasks=9",
        "axial-uniform:n=18",
        "planar-uniform:n=7",
    ],
)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_tree_that_is_cut_into_subtrees_is_certified(tmp_path, monkeypatch, spec, threads):
    [instance] = ab.load(spec)
    found = ab.solve(instance, "bnb", time_limit=600)
    monkeypatch.setattr(search, "MOST_TURNS", 1)
    for module in search, frontier:
        monkeypatch.setattr(module, "UNLIMITED", 2)  # iterations in a turn
    monkeypatch.setattr(search, "THREADS_AFTER", 0)
    _, lines = certified(instance, np.array(found.solution), tmp_path, threads)
    assert sum(line.startswith("u") for line in lines) > 1


def test_cents_beside_a_big_m_are_proven_exactly(tmp_path):
    low, high, big = 10000000.25, 10000001.50, 1e15
    instance = ab.GAP([[low, high, big], [high, low, big], [big, big, low]], 1, [1, 1, 1])
    result, _ = certified(instance, np.array([0, 1, 2]), tmp_path)
    assert (result.objective, result.bound, result.tolerance) == (30000000.75, 30000000.75, None)
    assert ab.verify(instance, [1, 0, 2], tmp_path / "proof").optimal is False
    with pytest.raises(Disproved):
        proof_lines(instance, np.array([1, 0, 2]))


def test_a_proof_for_computed_floats_states_its_tolerance(cli):
    instance = ab.GAP(np.sqrt([[2, 3, 5], [7, 6, 2]]), 1, [2, 2])
    write_instances([instance], "a.json")
    assert 0 < certified(instance, np.array([0, 0, 1]), Path())[0].tolerance < 1e-12
    assert "only to a tolerance" in cli("verify", "a.json", "--certificate", "proof").stdout


def test_identical_agents_and_tasks_need_no_large_tree(tmp_path):
    # No three of the 13 tasks fit an agent unless one is small, and only two are.
    instance = ab.GAP(np.ones((5, 13)), np.tile([7] * 11 + [3, 4], (5, 1)), [20] * 5)
    assert len(certified(instance, None, tmp_path)[1]) < 200


@pytest.mark.parametrize("feasible", [True, False])
def test_independent_parts_have_a_tree_each(tmp_path, feasible):
    parts = [ab.load(f"gap-d:agents=3,tasks=9,seed={seed}")[0] for seed in range(6)]
    if not feasible:
        parts[4] = parts[4].replace(capacity=parts[4].capacity // 2)
    cost, demand = (block_diag(*(p.arrays[name] for p in parts)) for name in ("cost", "demand"))
    capacity = np.concatenate([part.capacity for part in parts])
    instance = ab.GAP(np.where(demand, cost, np.inf), demand, capacity)
    each = [best_solution(part) for part in parts]
    solution = np.concatenate([3 * k + one for k, one in enumerate(each)]) if feasible else None
    _, lines = certified(instance, solution, tmp_path)
    assert len(json.loads(lines[0])["parts"]) == 6
    assert sum(line.startswith("{") for line in lines) == (7 if feasible else 2)


@pytest.mark.parametrize("method", ["bnb", "highs"])
def test_verify_says_optimal_from_the_instance_and_the_file_alone(cli, method):
    spec, files = "gap-d:agents=4,tasks=20", ["--certificate", "p.gz"]
    files += ["--checkpoint", "state"] * (method == "bnb")
    solved = json.loads(cli("solve", spec, "-m", method, "--json", *files).stdout)
    checked = json.loads(cli("verify", spec, "--certificate", "p.gz", "--json").stdout)
    assert checked["optimal"] and checked["objective"] == checked["bound"] == solved["objective"]
    assert {path.name for path in Path().iterdir()} == set(files[1::2])


def test_what_inspection_finds_infeasible_is_certified(tmp_path):
    instance = ab.GAP([[1, 2, 3], [3, 1, 2]], 2, [3, 2])
    assert ab.solve(instance, certificate=tmp_path / "p").proved_by == "inspection"
    assert ab.verify(instance, certificate=tmp_path / "p").infeasible


def test_without_a_certificate_the_old_file_stays(tmp_path):
    def out_of_time(request):
        Path(request.options.certificate).write_text("half a tree")
        return Result("", "gap", "min", "", 0, stop="time_limit")

    instance, path = ab.GAP([[1], [2]], 1, [1, 1]), tmp_path / "p"
    path.write_text("before")
    options = ProofOptions(str(path))
    for status, reason in ("feasible", "without a proof"), ("optimal", "time limit"):
        result = proving.certify(instance, status, [0], options, limits=Limits(), run=out_of_time)
        assert not result.valid and reason in result.reason
    with pytest.raises(ab.SolverFault, match="better solution"):
        proving.certify(instance, "optimal", [1], options, limits=Limits())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["before"]


@pytest.mark.parametrize("variants", ["gap:assignment", "gap:capacity", "axial:axes"])
def test_a_variant_has_a_root_certificate(tmp_path, variants):
    problem, relaxation = variants.split(":")
    for seed in range(30):
        instance = random_instance(problem, seed, variants=True)
        found = ab.bound(instance, f"lagrangian:relax={relaxation}", iterations=30)
        ab.write_certificate(instance, found, tmp_path / "c")
        result, optimum = ab.verify(instance, certificate=tmp_path / "c"), brute_force(instance)
        sign = 1 if instance.sense == "min" else -1
        assert result.valid
        assert optimum is None or sign * result.bound <= sign * optimum
        if not (found.infeasible or result.infeasible):
            assert sign * (result.bound - found.bound) >= -1e-6 * (1 + abs(found.bound))


@pytest.mark.parametrize(("name", "value"), IMPROVED_VALUES.items())
def test_the_improved_solutions_have_their_values(data, name, value):
    [instance] = ab.load(data / "gap" / "yagiura" / name)
    assert ab.verify(instance, IMPROVED / f"{name}.txt").objective == value


def test_the_improved_solution_of_d60900_is_optimal(data, tmp_path):
    [instance] = ab.load(data / "gap" / "yagiura" / "d60900")
    result, _ = certified(instance, np.loadtxt(IMPROVED / "d60900.txt", int), tmp_path)
    assert result.objective == 54551  # the published bound


def test_parts_that_are_feasible_alone_can_be_infeasible_together(tmp_path):
    cost = np.full((3, 3), np.inf)
    cost[:2, 0] = cost[2, 1:] = 1  # two rows want one column
    ab.solve(ab.Axial(cost), "cpsat", certificate=tmp_path / "proof")
    assert ab.verify(ab.Axial(cost), certificate=tmp_path / "proof").infeasible


def test_a_resumed_proof_removes_the_draft_that_a_kill_has_left(tmp_path):
    [instance], drafts = ab.load("gap-d:agents=3,tasks=12"), []
    options = ProofOptions(certificate=str(tmp_path / "proof"), checkpoint=str(tmp_path / "state"))

    def killed(request):
        drafts.append(Path(request.options.certificate))
        raise KeyboardInterrupt

    solution = ab.solve(instance).solution
    with pytest.raises(KeyboardInterrupt):
        proving.certify(instance, "optimal", solution, options, limits=Limits(60), run=killed)
    drafts[0].write_bytes(b"half a proof")  # a real kill does not clean up
    ab.solve(instance, certificate=options.certificate, checkpoint=options.checkpoint)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["proof", "state"]
    assert ab.verify(instance, certificate=options.certificate).optimal
