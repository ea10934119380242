"""Seconds to a proof: `auto` beside `highs`, `cpsat` and an earlier release."""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from common import LARGE, MEDIUM, SMALL, Bench, geometric_mean, main, proof_seconds, table, yagiura
from scipy.linalg import block_diag

import assignbench as ab

METHODS = ["auto", "highs", "cpsat"]
LIMIT, LONG = 60, 300
SEEDS = range(3)
FRESH = [f"gap-{t}:agents={int(s[:2])},tasks={s[2:]},seed=9001" for s in SMALL for t in "ce"]
FRESH += [f"gap-{t}:agents=5,tasks={n},seed=9001" for t, n in [("b", 100), ("b", 200), ("d", 100)]]
NAUSS = Path(os.environ.get("ASSIGNBENCH_DATA", ".")).resolve() / "gap" / "nauss"
HARD = [f"{NAUSS}/gapD-{n}.txt" for n in ("25-90-e0", "25-90-e1", "25-90-e2", "30-100-e0")]
HARD += [f"{NAUSS}/gapD-15-150-e0.txt", "yagiura:d20100"]
HARDER = [f"{NAUSS}/gapD-{name}.txt" for name in ("25-100-e0", "20-125-e0")]
OPEN = ["d20200", "d20400", "d201600", "c801600", "d60900", "d30900", "d40400"]  # in the tables
EASY = [f"gap-{t}:agents={m},tasks={n}" for m, n in [(5, 100), (10, 100), (20, 200)] for t in "bce"]
EASY += ["gap-c:agents=5,tasks=20", "gap-c:agents=10,tasks=400", "gap-d:agents=5,tasks=100"]
EASY += [f"axial-uniform:n={n},dims={dims}" for n, dims in [(8, 3), (26, 3), (12, 4), (20, 4)]]
EASY += ["axial-clique:n=20,dims=3", "planar-uniform:n=6", "planar-uniform:n=9"]


def speed(instances: list[str], bench: Bench) -> None:
    """A run without a proof counts as the limit, which understates how much slower it is."""
    runs = bench.run(instances, METHODS, LIMIT)
    runs["proof"] = runs["seconds"].where(runs["status"] == "optimal")
    seconds = runs.pivot(index="instance", columns="method", values="proof")[METHODS]
    table(seconds.astype(object).fillna(f"over {LIMIT}").reset_index().to_dict("records"))
    means = np.exp(np.log(seconds.fillna(LIMIT)).mean())
    table(
        [
            {
                "method": method,
                "proven": f"{seconds[method].count()} of {len(seconds)}",
                "geometric mean s": means[method],
                "times auto": means[method] / means["auto"],
            }
            for method in METHODS
        ]
    )


def reach(
    instances: list[str], limit: float, bench: Bench, methods: tuple[str, ...] = ("auto",)
) -> None:
    """What is proven within a limit."""
    runs = bench.run(instances, methods, limit)
    columns = ["instance", "method", "status", "objective", "bound", "gap_percent", "seconds"]
    table(runs[columns].astype({"objective": "Int64", "bound": "Int64"}).to_dict("records"))
    for method, its in runs.groupby("method"):
        print(f"{method}: {(its['status'] == 'optimal').sum()} of {len(its)} within {limit} s\n")


def _race(sources: list[str], seeds: range, **rivals: Callable[..., float]) -> None:
    """Two ways to a proof, in turns. A run without a proof counts as the limit."""
    means = {}
    for source in sources:
        times = [[rival(source, LONG, seed=seed) for rival in rivals.values()] for seed in seeds]
        print(source, times, file=sys.stderr)
        means[Path(source).stem] = [geometric_mean(one, LONG) for one in np.transpose(times)]
    means["geometric mean"] = [geometric_mean(one, LONG) for one in np.transpose([*means.values()])]
    table(
        [
            {"instance": name, **dict(zip(rivals, pair, strict=True)), "ratio": pair[0] / pair[1]}
            for name, pair in means.items()
        ]
    )


def hard(bench: Bench) -> None:
    """Hard GAPs beside the release, over three seeds: when the optimum turns up is luck."""
    _race(HARD, SEEDS, release=bench.released_proof, auto=proof_seconds)


def harder(bench: Bench) -> None:
    """Those that take minutes, once each."""
    _race(HARDER, range(1), release=bench.released_proof, auto=proof_seconds)


def threads(_: Bench) -> None:
    """Two threads beside one."""
    _race(HARD, SEEDS, one_thread=proof_seconds, two_threads=partial(proof_seconds, threads=2))


def easy(bench: Bench) -> None:
    """Families that take milliseconds, beside the release: geometric means of eight seeds.

    The two take turns, and each instance counts with the least of three times.
    """
    rows = []
    for family in EASY:
        times = [
            [(bench.released_proof(spec, LIMIT), proof_seconds(spec, LIMIT)) for _ in range(3)]
            for spec in (f"{family},seed={seed}" for seed in range(9001, 9009))
        ]
        before, now = (geometric_mean(one, LIMIT) for one in np.min(times, axis=1).T)
        rows.append({"family": family, "release": before, "auto": now, "ratio": now / before})
    table(rows)


def two_threads(_: Bench) -> None:
    """All of Yagiura's instances, one at a time: ten minutes for each that anyone has closed."""
    rows = []
    for instance in ab.load("yagiura"):
        found = ab.solve(instance, time_limit=LIMIT if instance.name in OPEN else 600, threads=2)
        rows.append({k: getattr(found, k) for k in ("instance", "objective", "bound", "seconds")})
        print(rows[-1], file=sys.stderr)
    table(rows)
    proven = [row for row in rows if row["objective"] == row["bound"]]
    print(f"{sum(row['seconds'] <= LIMIT for row in proven)} proven within {LIMIT} s")
    print(f"{sum(row['instance'] not in OPEN for row in proven)} of the closed ones within 600 s\n")


def structured(_: Bench, limit: float = 20) -> None:
    """Overflow agents and multiple knapsacks beside `highs`; independent parts beside their sum."""
    instances = {}
    for size in "agents=5,tasks=40", "agents=5,tasks=100", "agents=10,tasks=100":
        for seed in 9001, 9002:
            [plain] = ab.load(name := f"gap-c:{size},seed={seed}")
            short = plain.replace(capacity=plain.capacity // 2, unassigned=10**6)
            instances[f"{name}, half the capacity, overflow at 1e6"] = short
            for correlation in 0, 2:
                name = f"gap-multiple-knapsack:{size},correlation={correlation},seed={seed}"
                instances[name] = ab.load(name)[0]
    rows = []
    for name, instance in instances.items():
        auto, highs = (proof_seconds(instance, limit, method) for method in ("auto", "highs"))
        met = not auto > 2 * highs + 0.5 and (np.isfinite(auto) or np.isnan(highs))
        rows.append({"instance": name, "auto": auto, "highs": highs, "within 2x + 0.5 s": met})
    table(rows)
    parts = ab.load("gap-d:agents=3,tasks=12,seed=9001..9010")
    cost, demand = (block_diag(*(getattr(p, name) for p in parts)) for name in ("cost", "demand"))
    whole = ab.GAP(np.where(demand, cost, np.inf), demand, np.hstack([p.capacity for p in parts]))
    apart = sum(proof_seconds(part, LIMIT) for part in parts)
    table([{"ten 3×12 parts together": proof_seconds(whole, LIMIT), "apart": apart}])


def bounds(_: Bench) -> None:
    """The Lagrangian bound of the largest instances."""
    names = [*yagiura("cde", ["801600"]), "axial-uniform:n=100,dims=3,seed=9001"]
    found = map(ab.bound, names)
    table([{"instance": b.instance, "bound": f"{b.bound:.2f}", "s": b.seconds} for b in found])


PARTS = {
    "gap": partial(
        speed, yagiura("ce", SMALL) + yagiura("b", ["05100", "05200"]) + ["yagiura:d05100"]
    ),
    "gap-fresh": partial(speed, FRESH),
    "3ap-26": partial(speed, ["axial-uniform:n=26,dims=3,seed=9001..9005"]),
    "4ap-12": partial(speed, ["axial-uniform:n=12,dims=4,seed=9001..9005"]),
    "planar-10": partial(speed, ["planar-uniform:n=10,seed=9001..9003"]),
    "yagiura": partial(reach, yagiura("abcde", SMALL) + yagiura("cde", MEDIUM + LARGE), LIMIT),
    "gap-d": partial(reach, yagiura("d", ["10100", "05200"]), 10, methods=tuple(METHODS)),
    "4ap-25": partial(
        reach, ["axial-uniform:n=25,dims=4,seed=9001..9005"], 5, methods=tuple(METHODS)
    ),
    "planar-12": partial(reach, ["planar-uniform:n=12,seed=9001..9003"], 300),
    "bounds": bounds,
    "structured": structured,
    "hard": hard,
    "harder": harder,
    "threads": threads,
    "easy": easy,
    "yagiura-2": two_threads,
}

if __name__ == "__main__":
    main(__doc__, PARTS)
