"""The supervisor's hold on one warm worker."""

import os
import pickle
import signal
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import IO, TYPE_CHECKING, Any

from assignbench.runner.workers.pipes import END_OF_OUTPUT, python_command, widen

if TYPE_CHECKING:
    from assignbench.runner.request import Request

_KEPT_OUTPUT = 4000
_THREAD_SETTINGS = [
    f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
] + ["VECLIB_MAXIMUM_THREADS"]


BUILT_IN = "builtin"  # the `Method.worker` of the methods that share one
early: dict[str, "Worker"] = {}


def start_early() -> None:
    """Have a worker load numba while this process is still importing and reading."""
    if BUILT_IN not in early:
        early[BUILT_IN] = Worker(f"{__package__}.preload")


class Worker:
    """Takes requests, and puts what the process says in `messages`; ``("ended",)`` if it dies.

    Threads read the pipes, since pipes cannot be polled on every system. `modules` are imported
    at once. `loaded` and `unwatched` are those of its users' methods so far.
    """

    def __init__(self, *modules: str) -> None:
        settings = dict.fromkeys(_THREAD_SETTINGS, "1")
        settings.update(PYTHONHASHSEED="0", PYTHONIOENCODING="utf-8:backslashreplace")
        worker = *python_command("worker"), *modules
        self._process = subprocess.Popen(
            [*python_command("guardian"), str(os.getpid()), *worker],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, **settings, "PYTHONUNBUFFERED": "1"},
            start_new_session=True,  # Ctrl-C is for the main process alone
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        widen(self._process.stdout)
        self.loaded, self.unwatched = dict[str, str](), ""
        self.messages: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        self._instance: object = None
        self._output, self._output_complete = b"", threading.Event()
        for reader, pipe in (
            (self._listen, self._process.stdout),
            (self._drain, self._process.stderr),
        ):
            threading.Thread(target=reader, args=[pipe], daemon=True).start()

    @property
    def usable(self) -> bool:
        """Whether it is alive and idle."""
        return self._process.poll() is None and self.messages.empty()

    def send(self, request: "Request") -> None:
        """Start a request."""
        known, self._instance = request.instance is self._instance, request.instance
        self._output_complete.clear()
        assert self._process.stdin
        with suppress(OSError):  # it has died, which `messages` will say
            sent = replace(request, instance=None) if known else request  # type: ignore[arg-type]
            pickle.dump(sent, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()

    def output(self) -> str:
        """The end of what the finished request printed."""
        self._output_complete.wait(0.2)
        text, self._output = self._output.replace(END_OF_OUTPUT, b""), b""
        return text.decode(errors="replace").replace("\0", "")

    def cause_of_death(self) -> str:
        """What ended a worker that died by itself."""
        try:
            code = self._process.wait(0.5)
        except subprocess.TimeoutExpired:
            return "it closed the worker's pipes"
        with suppress(ValueError):
            return f"it was ended by {signal.Signals(-code if code < 0 else code - 128).name}"
        return f"it exited with code {code}"

    def kill(self) -> None:
        """End the worker and everything that it started."""
        from assignbench.runner.workers.system import kill_descendants  # psutil is slow to load

        if self._process.poll() is None:
            kill_descendants(self._process.pid)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.25)  # the guardian collects them and exits
        if hasattr(os, "killpg"):
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(Exception):  # a worker may die in the middle of a message
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("ended",))

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 2**16):
                self._output = (self._output + chunk)[-_KEPT_OUTPUT:]
                if END_OF_OUTPUT in self._output:
                    self._output_complete.set()
        self._output_complete.set()
