"""Mean gaps of `search` beside `highs`, `cpsat` and the best published method, on one thread.

`search` runs with three seeds, its peers with one. The best published method of a set is the
one that does best on the set's first instance in a tenth of the limit, with `restart` on.
"""

import math
from functools import partial

import pandas as pd
from common import LARGE, MEDIUM, ORLIB, SMALL, Bench, main, table, yagiura

import assignbench as ab
from assignbench.runner.methods.builtin import function_of
from assignbench.runner.methods.table import ENTRIES
from assignbench.runner.parameters import defaults

SEEDS = 3


def best_published(instance: ab.Instance, limit: float, bench: Bench) -> str:
    """The winner of the trial; a failure ranks last, and speed settles a tie."""
    methods = [
        name + ":restart=true" * ("restart" in defaults(function_of(entry)))
        for name, [entry, *_] in ENTRIES.items()
        if not entry.exact and name != "search"
        if entry.problem == instance.problem and not entry.why_not(instance)
    ]
    trial = bench.run([instance], methods, limit / 10, part="trial")
    return trial.sort_values(["gap_absolute", "seconds_to_best"])["method"].iloc[0]


def measure(
    names: list[str], limit: float, bench: Bench, prove: float = 0, mip_limit: float = 0
) -> None:
    """`prove` gives `auto` so many seconds for each optimum that is not published."""
    instances = [instance for name in names for instance in ab.load(name)]
    if prove:
        bench.run(instances, ["auto"], prove)
    bench.run(instances, ["search"], limit, SEEDS)
    bench.run(instances, [best_published(instances[0], limit, bench)], limit)
    runs = bench.run(instances, ["highs", "cpsat"], mip_limit or limit)
    runs = runs[runs["method"] != "auto"]
    table([summary(method, its) for method, its in runs.groupby("method", sort=False)])
    if len(instances) <= 16:
        values = runs.pivot_table("objective", "instance", "method").map("{:.1f}".format)
        table(
            values.join(runs.groupby("instance")[["best", "bound"]].first().astype(str))
            .reset_index()
            .to_dict("records")
        )


def summary(method: object, runs: pd.DataFrame) -> dict[str, object]:
    """One row of the table. Means are over the runs that found a solution."""
    return {
        "method": method,
        "limit s": runs["time_limit"].iloc[0],
        "solved": f"{runs['objective'].count()}/{len(runs)}",
        "at the best": f"{(runs['gap_absolute'] == 0).sum()}/{len(runs)}",
        "gap %": runs["gap_percent"].mean(),
        "gap to bound %": runs["gap_to_bound_percent"].mean(),
        "best is proven": f"{runs['proven'].sum()}/{len(runs)}",
        "s": runs["seconds"].mean(),
    }


def first_solution(bench: Bench) -> None:
    """A feasible solution within a second, on every public GAP instance."""
    names = ORLIB + yagiura("abcde", SMALL) + yagiura("cde", MEDIUM + LARGE)
    runs = bench.run(names, ["search"], 1, SEEDS)
    first = ab.Results.read(bench.folder).traces.groupby("run")["seconds"].min()
    table([{"solved": f"{runs['objective'].count()}/{len(runs)}", "latest first s": first.max()}])


def resources(bench: Bench) -> None:
    """With four resources, `search` in 5 s against the MIP solvers in 60 s."""
    names = [f"gap-{kind}:agents=20,tasks=200,resources=4,seed=9001..9002" for kind in "cde"]
    bench.run(names, ["search"], 5, SEEDS)
    runs = bench.run(names, ["highs", "cpsat"], 60)
    worst = runs.fillna({"objective": math.inf}).pivot_table(
        "objective", "instance", "method", "max"
    )
    worst["search is as good"] = worst["search"] <= worst[["highs", "cpsat"]].min(axis=1)
    values = worst.astype(str).rename(columns={"search": "search, worst seed"})
    table(values.reset_index().to_dict("records"))


def memory(bench: Bench) -> None:
    """The worker's peak memory, as the instance grows."""
    rows = []
    for tasks in 1600, 4000, 16000:
        result = ab.solve(f"gap-d:agents=80,tasks={tasks},seed=9001", "search", time_limit=10)
        gap = (
            100 * (result.objective / result.bound - 1)
            if result.objective and result.bound
            else "-"
        )
        rows.append({"tasks": tasks, "MB": round(result.peak_memory_mb), "gap to bound %": gap})
    table(rows)


def axial(family: str, *sizes: tuple[int, int], count: int) -> list[str]:
    """Generated instances, by axes and size."""
    return [f"axial-{family}:n={n},dims={dims},seed=9001..{9000 + count}" for dims, n in sizes]


PARTS = {
    "gap-orlib": partial(measure, ORLIB[::-1], 1),
    "gap-ce-small": partial(measure, yagiura("ec", (SMALL + MEDIUM)[::-1]), 10),
    "gap-d-small": partial(measure, yagiura("d", SMALL[::-1]), 10),
    "gap-d-large": partial(measure, yagiura("d", MEDIUM + LARGE), 30),
    "gap-ce-large": partial(measure, yagiura("ec", LARGE), 30),
    "gap-resources": resources,
    "uniform-small": partial(
        measure, axial("uniform", (3, 26), (3, 18), (4, 12), (4, 8), count=4), 1, prove=60
    ),
    "uniform-large": partial(measure, axial("uniform", (3, 100), (4, 40), count=2), 3, prove=10),
    "clique": partial(measure, axial("clique", (3, 40), (4, 16), count=3), 3, prove=60),
    "planar-small": partial(
        measure, [f"planar-uniform:n={n},seed=9001..9004" for n in (10, 9, 8)], 3, prove=60
    ),
    "planar-large": partial(
        measure, [f"planar-uniform:n={n},seed=9001" for n in (20, 40)], 10, mip_limit=60
    ),
    "first-solution": first_solution,
    "memory": memory,
}

if __name__ == "__main__":
    main(__doc__, PARTS)
