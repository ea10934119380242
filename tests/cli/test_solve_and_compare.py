import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = "2 3\n1 2 3\n4 6 9\n5 5 5\n3 3 3\n9 6\n"


@pytest.fixture(autouse=True)
def tiny(tmp_path):
    (tmp_path / "tiny.txt").write_text(TINY)


def rows(path="results/runs.csv"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_help_loads_no_numerical_library():
    code = "import sys; from assignbench.cli.app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "numba", "pyomo"} & set(loaded)


@pytest.mark.parametrize(("sense", "objective"), [("min", 13), ("max", 16)])
def test_solve_then_verify(cli, sense, objective):
    done = cli("solve", "tiny.txt", "--sense", sense, "--json", "--output", "plan.json")
    result = json.loads(done.stdout)
    expected = {"instance": "tiny", "problem": "gap", "sense": sense, "method": "auto", "seed": 0}
    expected |= {
        "status": "optimal",
        "stop": "finished",
        "objective": objective,
        "bound": objective,
    }
    assert expected.items() <= result.items()
    assert type(result["objective"]) is type(result["bound"]) is int
    assert 0 <= result["seconds_to_best"] <= result["seconds"]
    checked = json.loads(cli("verify", "tiny.txt", "--solution", "plan.json", "--json").stdout)
    assert (checked["valid"], checked["objective"]) == (True, objective)


def test_an_infeasible_instance_is_reported_with_its_cause(cli):
    Path("none.txt").write_text("1 2\n1 1\n1 9\n5\n")
    done = cli("solve", "none.txt", "--problem", "gap")
    assert done.returncode == 0
    assert "infeasible" in done.stdout
    assert "task 1 fits no agent" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.txt", "missing.txt"),
        ("solve tiny.txt -m serach", "did you mean search?"),
        ("solve tiny.txt -m greedy", "is for axial problems, not gap"),
        ("solve tiny.txt -m highs:thread=2", "unknown parameter thread; choose from threads"),
        ("solve tiny.txt -m highs:threads=0", "threads must be a whole number from 1 up"),
        ("solve tiny.txt -m highs:threads", "write key=value"),
        ("solve tiny.txt -m pyomo:nothing", "Pyomo finds no solver"),
        ("solve tiny.txt --time-limit 0", "above 0"),
        ("solve tiny.txt --time-limit nan", "above 0"),
        ("solve tiny.txt --time-limit soon", "--time-limit"),
        ("solve tiny.txt --seed -1", "0 or more"),
        ("solve tiny.txt --output tiny.txt", "tiny.txt"),
        ("solve demo --output plan.json", "one solution"),
        ("solve planar-uniform:n=3,dims=4,seed=1 -m bnb", "4 axes"),
        ("compare tiny.txt -m latin-tabu", "is for planar problems"),
        ("compare tiny.txt --seeds 0", "1 or more"),
        ("compare tiny.txt --jobs 0", "1 or more"),
        ("compare study.toml", "study.toml"),
        ("compare", "INSTANCE"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    [line] = done.stderr.splitlines()
    assert message in line
    assert Path("tiny.txt").read_text() == TINY
    assert not Path("results").exists()


def test_compare_runs_each_method_where_it_fits(cli):
    instances = ["tiny.txt", "axial-uniform:n=4,dims=4,seed=1", "planar-uniform:n=4,seed=1"]
    methods = ["-m", "search", "-m", "grasp"]
    done = cli(
        "compare", *instances, *methods, "--seeds", "2", "--iterations", "200", "--cross-check"
    )
    assert done.returncode == 0
    assert "grasp skips 2 of 3 instances" in done.stderr
    assert "optimum 13" in done.stdout
    table = rows()
    assert [row["method"] for row in table] == ["search"] * 2 + ["grasp"] * 2 + ["search"] * 4
    assert {row["proven"] for row in table} == {"true"}
    assert (table[0]["objective"], table[0]["best"], table[0]["bound"]) == ("13", "13", "13")
    assert Path("results/report.html").is_file()


def test_methods_are_listed(cli):
    listed = {m["name"]: m for m in map(json.loads, cli("methods", "--json").stdout.splitlines())}
    assert listed["bnb"]["exact"]
    assert listed["search"]["problems"] == ["gap", "axial", "planar"]
    assert "restart" in listed["ant-system"]["parameters"]
    assert "iteration" in cli("methods", "grasp").stdout


def test_a_study_with_a_grid(cli):
    study = EXAMPLES / "study.toml"
    before = cli("compare", study, "--dry-run").stdout
    assert before.startswith("72 runs: 6 instances, 4 methods, 3 seeds")
    assert "at most 375 s" in before  # 72 × 0.2 + 6 × 60, rounded up
    assert not Path("results").exists()
    options = ["--seeds", "1", "--iterations", "2", "--reference", "none"]
    assert cli("compare", study, *options).returncode == 0
    assert len(rows()) == 24
    assert "regret.py:regret:noise=0.05" in {row["method"] for row in rows()}
    assert "0 runs and 0 references are left" in cli("compare", study, *options, "--dry-run").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('instances = ["demo"]\nsedes = 3', "did you mean seeds?"),
        ('instances = ["demo"]\ntime_limit = "1 s"', "a number of seconds"),
        ("seeds = 3", "list the instances"),
        ("instances = [", "not valid TOML"),
        ('instances = "demo"\nmethods = [{alpha = 1}]', "table with name"),
    ],
)
def test_a_bad_study(cli, text, message):
    Path("study.toml").write_text(text, encoding="utf-8-sig")
    done = cli("compare", "study.toml")
    assert done.returncode == 2
    assert message in done.stderr
