"""The command line: arguments and printing, nothing else.

Each command imports what it needs inside its function, so that `--help` answers at once.
"""

import atexit
import gc
import logging
import os
import sys
from itertools import pairwise

from assignbench.errors import InputError, SolverFault


class _Messages(logging.Handler):
    """Prints to the current stderr, which a progress bar replaces while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        kind = "note" if record.levelno < logging.WARNING else record.levelname.lower()
        print(f"{kind}: {record.getMessage()}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code."""
    logger = logging.getLogger("assignbench")
    logger.handlers, logger.propagate = [_Messages()], False
    logger.setLevel(logging.INFO)
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        _start_worker_early(arguments)
        from assignbench.cli.app import run
        from assignbench.instances.formats.saving import protecting_inputs

        with protecting_inputs():
            code = run(arguments)
    except KeyboardInterrupt:
        code = 130
    except SolverFault as fault:
        print(f"FAULT: {fault}", file=sys.stderr)
        code = 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 0
    except Exception as error:
        print("error:", " ".join(_explain(error).split()), file=sys.stderr)
        code = 2
    atexit.register(gc.freeze)  # Python's last collections take a twentieth of a small `solve`
    sys.exit(code)


def _start_worker_early(arguments: list[str]) -> None:
    """For a `solve` that needs numba, let it load while this process loads typer."""
    words = (word for argument in arguments for word in argument.split("=", 1))
    method = next((b for a, b in pairwise(words) if a in ("-m", "--method")), "auto")
    solves = arguments[:1] == ["solve"] and "--help" not in arguments
    if solves and method.partition(":")[0] in ("auto", "bnb", "search"):
        from assignbench.runner.workers.handle import start_early

        start_early()


def _explain(error: Exception) -> str:
    """The line for an error that is the user's to fix; any other is raised again."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    if hasattr(error, "format_message"):  # a usage error, from click or from typer's copy of it
        return f"{error.format_message()} See --help."
    raise error
