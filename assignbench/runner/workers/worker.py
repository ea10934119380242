"""The process in which methods run, one request after another."""

import faulthandler
import gc
import os
import pickle
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from typing import IO, Any

from assignbench.runner.workers import system
from assignbench.runner.workers.pipes import END_OF_OUTPUT

_MAX_RETAINED_MB = 500


def main() -> None:
    """Serve requests from stdin. What methods print goes to stderr, away from our messages."""
    requests, messages = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    output = os.dup(2)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    system.adopt_orphans()
    _import_ahead(sys.argv[2:])
    del sys.argv[1:]
    _serve(requests, _Sender(messages), output)


def _import_ahead(modules: list[str]) -> None:
    """Import while the main process is busy. Collecting garbage would only slow that down."""
    gc.disable()
    for name in "assignbench.runner.workers.execution", *modules:
        import_module(name)
    gc.freeze()
    gc.enable()


def _serve(requests: IO[bytes], send: "_Sender", output: int) -> None:
    from assignbench.runner.workers.execution import execute
    from assignbench.runner.workers.link import Link

    streams, instance, retained_mb = (sys.stdout, sys.stderr), None, 0.0
    while True:
        try:
            request = pickle.load(requests)
        except EOFError:
            return
        instance = request.instance or instance  # sent once for all its runs in a row
        link = Link(send)
        ending = execute(replace(request, instance=instance), link)
        if os.getpid() != send.pid:
            os._exit(0)
        sys.stdout, sys.stderr = streams
        spent = ending.pop("spent") or any(stream.closed for stream in streams)
        for stream in streams:
            with suppress(ValueError, OSError):
                stream.flush()
        os.write(output, END_OF_OUTPUT)
        retained_mb += ending.pop("retained_mb", 0.0)
        link.tell_loaded()
        link.send("done", ending, spent or retained_mb > _MAX_RETAINED_MB)


class _Sender:
    """Pickles messages for the supervisor. A copy of the worker that a method forked is mute."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock, self.pid = pipe, threading.Lock(), os.getpid()

    def __call__(self, *message: Any) -> None:
        if os.getpid() == self.pid:
            data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
            with self._lock:
                self._pipe.write(data)
                self._pipe.flush()
