"""What the benchmark scripts share. Public instances come from $ASSIGNBENCH_DATA or a download."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import assignbench as ab

SMALL = ["05100", "10100", "20100", "05200", "10200", "20200"]
MEDIUM = ["10400", "40400"]
LARGE = ["15900", "60900", "201600", "801600"]
ORLIB = [f"orlib:gap{number}" for number in range(1, 13)]


def yagiura(types: str, sizes: Iterable[str]) -> list[str]:
    """The names of public instances."""
    return [f"yagiura:{kind}{size}" for size in sizes for kind in types]


class Bench:
    """Runs the methods of one part in one store, so that they share best values and bounds."""

    def __init__(self, folder: Path, jobs: int, release: Path | None = None) -> None:
        self.folder, self.jobs, self.release = folder, jobs, release

    def run(
        self, instances: Any, methods: Sequence[str], limit: float, seeds: int = 1, part: str = ""
    ) -> pd.DataFrame:
        """All runs of the part so far."""
        settings = {"seeds": seeds, "time_limit": limit, "jobs": self.jobs, "reference": None}
        return ab.compare(instances, methods, out=self.folder / part, **settings).runs

    def released_proof(self, source: str, limit: float, seed: int = 0) -> float:
        """As `proof_seconds`, by `auto` of the checkout that ``--release`` names."""
        if self.release is None:
            sys.exit("this part needs --release CHECKOUT")
        process = _release_process(self.release)
        print(json.dumps([source, limit, seed]), file=process.stdin, flush=True)
        return float(process.stdout.readline())


@cache
def _release_process(checkout: Path) -> Any:
    """It stays warm, as this process does, and ends when its input does."""
    code = """
import json, sys, assignbench as ab
for source, limit, seed in map(json.loads, sys.stdin):
    found = ab.solve(source, time_limit=limit, seed=seed)
    print(found.seconds if found.status in ("optimal", "infeasible") else "nan", flush=True)
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    settings = {"cwd": checkout, "env": os.environ | {"PYTHONPATH": "."}}
    return subprocess.Popen([sys.executable, "-c", code], **pipes, **settings)


def proof_seconds(instance: Any, limit: float, method: str = "auto", **options: int) -> float:
    """The time to a proof; NaN if there is none within the limit."""
    found = ab.solve(instance, method, time_limit=limit, **options)
    return found.seconds if found.status in ("optimal", "infeasible") else np.nan


def geometric_mean(seconds: Iterable[float], limit: float) -> float:
    """A run without a proof counts as the limit."""
    return float(np.exp(np.log(np.nan_to_num(list(seconds), nan=limit)).mean()))


def table(rows: Sequence[dict[str, Any]]) -> None:
    """Print rows as Markdown."""
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    for line in lines:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in line)
        print("|", " | ".join(cells), "|")
    print(flush=True)


def main(about: str | None, parts: dict[str, Callable[[Bench], None]]) -> None:
    """Run the parts that the command line names, or all."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)}")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, at most one a core")
    parser.add_argument("--out", type=Path, help="keep the runs here, and resume from them")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier version, as a peer")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.parts or parts:
            print(f"## {name}\n", flush=True)
            folder = (options.out or Path(scratch)) / name
            parts[name](Bench(folder, options.jobs, options.release))
