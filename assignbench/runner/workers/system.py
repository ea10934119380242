"""Processes and memory, as far as the operating system allows. Loads no numerical library."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

import psutil

MEGABYTE = 2**20
_PR_SET_CHILD_SUBREAPER = 36


def adopt_orphans() -> None:
    """On Linux, keep descendants below this process even if they detach from their parents."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def family(pid: int) -> list[psutil.Process]:
    """A process and then all processes below it; none if it is gone."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def descendants(pid: int) -> list[psutil.Process]:
    """All processes below one."""
    return family(pid)[1:]


def has_children() -> bool:
    """Whether this process has any child; on POSIX without listing all processes."""
    if not hasattr(os, "waitid"):
        return bool(descendants(os.getpid()))
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def kill_descendants(pid: int) -> None:
    """Kill all processes below one, again until none has forked in the meantime."""
    killed: set[psutil.Process] = set()
    while fresh := set(descendants(pid)) - killed:
        for process in fresh:
            with suppress(psutil.Error):
                process.kill()
        killed |= fresh


def reap_children() -> None:
    """Kill this process's descendants and collect them."""
    if has_children():
        kill_descendants(os.getpid())
        psutil.wait_procs(descendants(os.getpid()), timeout=0.2)


def is_alive(process: psutil.Process) -> bool:
    """False for a process that has ended, even if nobody has collected it yet."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def cpu_seconds(process: psutil.Process) -> float:
    """The processor time of a process and of the children that it has collected."""
    try:
        return sum(process.cpu_times()[:4])
    except psutil.Error:
        return 0.0


def resident_mb(process: psutil.Process) -> float:
    """The memory that a process holds now."""
    try:
        return process.memory_info().rss / MEGABYTE
    except psutil.Error:
        return 0.0


def reset_peak() -> bool:
    """Start this process's memory high-water mark afresh. Only Linux can."""
    try:
        Path("/proc/self/clear_refs").write_bytes(b"5")
    except OSError:
        return False
    return True


def peak_mb() -> float:
    """This process's memory high-water mark, where `reset_peak` works."""
    _, _, rest = Path("/proc/self/status").read_bytes().partition(b"VmHWM:")
    return int(rest.split(maxsplit=1)[0]) / 1024 if rest else 0.0
