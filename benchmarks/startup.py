"""The whole time of a small `solve`, with and without compiled kernels.

python benchmarks/startup.py [CHECKOUT], where CHECKOUT is another release to measure beside this.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import table

HERE = Path(__file__).parents[1]
SMALL, MEDIUM = "gap-c:agents=2,tasks=3,seed=1", "gap-d:agents=5,tasks=100,seed=9001"
REPEATS = 11


def seconds(checkout: Path, *arguments: str, cold: bool = False) -> float:
    with tempfile.TemporaryDirectory() as cache:
        settings = {**os.environ, "PYTHONPATH": str(checkout)}
        settings.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        if cold:
            settings["NUMBA_CACHE_DIR"] = cache
            settings.pop("NUMBA_CACHE_LOCATOR_CLASSES", None)
        command, start = [sys.executable, "-m", "assignbench", *arguments], time.perf_counter()
        subprocess.run(command, env=settings, cwd=checkout, check=True, capture_output=True)
        return time.perf_counter() - start


def main() -> None:
    commands = {
        "2×3, nothing compiled": (HERE, ["solve", SMALL], True),
        "2×3, -m highs": (HERE, ["solve", SMALL, "-m", "highs"], True),
        "5×100 type D, compiled": (HERE, ["solve", MEDIUM], False),
    }
    for other in map(Path, sys.argv[1:]):
        commands[f"5×100 type D, compiled, in {other.name}"] = other, ["solve", MEDIUM], False
    for checkout in {checkout for checkout, *_ in commands.values()}:
        seconds(checkout, "solve", MEDIUM, "--iterations", "100000")
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(REPEATS):
        for name, (checkout, arguments, cold) in commands.items():
            times[name].append(seconds(checkout, *arguments, cold=cold))
    table([{"solve": name, "median, s": statistics.median(t)} for name, t in times.items()])


if __name__ == "__main__":
    main()
