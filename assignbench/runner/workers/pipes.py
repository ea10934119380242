"""What it takes to start a worker and hear it. Loads nothing slow, as the worker waits for it."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

END_OF_OUTPUT = b"\0end of run\0"  # what a worker prints after each run
PIPE_BYTES = 2**20


def python_command(module: str) -> list[str]:
    """Runs `main` of one of our modules, whatever files lie in the current folder."""
    package = Path(__file__).parents[2]
    code = (
        "import sys; sys.path.insert(0, sys.argv[1]); import assignbench; del sys.path[0];"
        f" from {__package__}.{module} import main; main()"
    )
    return [sys.executable, "-P", "-c", code, str(package.parent)]


def widen(pipe: IO[bytes] | None) -> None:
    """Let a pipe hold `PIPE_BYTES`, so that its writer need not wait for a busy reader."""
    if sys.platform == "linux" and pipe:
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
