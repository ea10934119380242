"""What a user's program prints: a line of numbers is a solution, and any other is its log."""

import os
from collections.abc import Iterator
from typing import IO

import numpy as np

from assignbench.runner.workers.link import Link
from assignbench.runner.workers.pipes import PIPE_BYTES

_SEPARATORS = bytes.maketrans(b"[](),;", b"      ")
_OF_NUMBERS = b"0123456789+-.eE[](),; \t\r\n\f\v"
_LONGEST_LINE = 2**24


def forward(pipe: IO[bytes], link: Link) -> None:
    """In the worker: stamp whole lines as they come, and pass them on without reading them.

    A program waits while its pipe is full, so anything done here would be on its clock.
    """
    rest = b""
    with pipe:
        while chunk := os.read(pipe.fileno(), PIPE_BYTES):
            text = rest + chunk
            end = text.rfind(b"\n") + 1 or (len(text) if len(text) > _LONGEST_LINE else 0)
            _pass_on(text[:end], link)
            rest = text[end:]
    _pass_on(rest, link)


def _pass_on(text: bytes, link: Link) -> None:
    seconds = link.elapsed()
    if text.translate(None, _OF_NUMBERS):
        numeric, log = list[bytes](), list[bytes]()
        for line in text.splitlines(keepends=True):
            (log if line.translate(None, _OF_NUMBERS) else numeric).append(line)
        os.write(2, b"".join(log))
        text = b"".join(numeric)
    if text:
        link.send("printed", seconds, text)


def solutions_in(text: bytes) -> Iterator[np.ndarray | bytes]:
    """The numbers of each line that `forward` passed on, or the line itself, such as a date."""
    for line in text.splitlines(keepends=True):
        spaced = line.translate(_SEPARATORS)
        try:
            if spaced.isspace():
                raise ValueError
            if spaced.translate(None, b"0123456789 \t\r\n"):
                yield np.array(spaced.split(), float)
            else:
                yield np.fromstring(spaced, np.int64, sep=" ")
        except ValueError:
            yield line
