"""The worker's parent, which ends it and all its offspring if the main process dies.

The worker cannot do this itself: a method may be stuck in code that never releases the GIL.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

from assignbench.usercode import SCRATCH


def main() -> None:
    """Start the worker on our own pipes, and exit with its code; 128 + n for signal n.

    The arguments are the main process's number and the worker's command.
    """
    scratch = ""
    with suppress(OSError):  # most methods need none
        scratch = os.environ[SCRATCH] = tempfile.mkdtemp(prefix="assignbench-")
    worker = subprocess.Popen(sys.argv[3:], stdin=sys.stdin, stdout=sys.stdout)
    from assignbench.runner.workers import system  # only now, so that the worker need not wait

    system.adopt_orphans()
    owner = next(iter(system.family(int(sys.argv[2]))), None)

    def outlive() -> None:
        while owner and system.is_alive(owner):
            time.sleep(0.1)
        system.kill_descendants(os.getpid())

    threading.Thread(target=outlive, daemon=True).start()
    code = worker.wait()
    system.reap_children()
    shutil.rmtree(scratch, ignore_errors=True)
    if not (owner and system.is_alive(owner)) and hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)  # orphans, where they cannot be adopted
    os._exit(128 - code if code < 0 else code)
