"""A user's program, in any language: ``exec:./solver {instance} {seed} {time_limit}``."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from pathlib import Path

from assignbench.errors import InputError
from assignbench.instances.base import Instance
from assignbench.instances.formats.saving import protect
from assignbench.runner.methods.function import surroundings
from assignbench.runner.methods.printed import forward
from assignbench.runner.methods.watching import SCRIPTS, watcher
from assignbench.runner.request import Request
from assignbench.runner.workers import system
from assignbench.runner.workers.link import Link
from assignbench.runner.workers.pipes import widen
from assignbench.usercode import SCRATCH
from assignbench.usercode.sources import Sources, is_library, with_neighbours

_PLACEHOLDERS = ("instance", "json", "problem", "seed", "time_limit", "iterations")
_PLACEHOLDER = re.compile(r"(?<!\$)\{(" + "|".join(_PLACEHOLDERS) + r")\}")
_FILES = {"instance": "instance.txt", "json": "instance.json"}
_NO_LIMIT = 10**9
_FIRST_LOOK = 0.2  # seconds after which a program has loaded most of what it will


@dataclass(frozen=True)
class Program:
    """A command's words, and the code files that they name, by the word's position."""

    label: str
    words: tuple[str, ...]
    files: dict[int, tuple[Sources, str]]
    cwd: str = field(default_factory=os.getcwd)
    seen_from: str = field(default_factory=surroundings)

    citation = ""
    exact = False

    @classmethod
    def parse(cls, command: str, label: str) -> "Program":
        """Split a command as a shell would, without ever running one."""
        try:
            words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
        except ValueError as error:
            raise InputError(f"{label}: {str(error).lower()}; close the quote") from None
        if not any("{instance}" in word or "{json}" in word for word in words):
            raise InputError(f"{label} never names the instance; write exec:./solver {{instance}}")
        for word in words:
            if (typo := re.fullmatch(r"\{(\w+)\}", word)) and typo[1] not in _PLACEHOLDERS:
                raise InputError(f"{label}: unknown {word}; choose from {', '.join(_PLACEHOLDERS)}")
        words[0] = os.path.expanduser(words[0])
        if not shutil.which(words[0]):
            fix = (
                "run chmod +x on it, and write ./" if os.path.isfile(words[0]) else "check the path"
            )
            raise InputError(f"{label}: cannot run {words[0]}; {fix}")
        files = {}
        for position, word in enumerate(words):
            path = Path(word).absolute()
            protect(path)
            if os.path.isfile(word) and (position or os.path.dirname(word)) and _is_code(path):
                read = with_neighbours if path.suffix == ".py" else _alone
                files[position] = read(path, path.parent), path.name
        return cls(label, tuple(words), files)

    @property
    def identity(self) -> str:
        return f"exec:{self.words}:{[sources.digest for sources, _ in self.files.values()]}"

    @property
    def worker(self) -> str:
        code = [sources.digest for sources, _ in self.files.values()]
        return f"exec:{self.words[0]}:{code}:{self.seen_from}"

    def declines(self, instance: Instance) -> str | None:
        if not instance.array_names:
            return "is a program, and a problem of your own needs a Python function"
        if instance.variants and self._names("instance"):
            return (
                f"would not learn of the {' and '.join(sorted(instance.variants))} from"
                " {instance}; give it {json} instead"
            )
        return None

    def load(self, instance: Instance, link: Link) -> Callable[[Request, Link], str | None]:
        with suppress(OSError):  # another machine may not have it
            os.chdir(self.cwd)
        words = list(self.words)
        for position, (sources, name) in self.files.items():
            words[position] = str(sources.folder() / name)
        link.watcher, link.punctual = watcher(), self._names("time_limit")
        if link.watcher.fresh:
            link.watcher.add_programs(part for word in words for part in {word, *word.split()})
            link.tell_loaded()
        paths = {name: _scratch() / file for name, file in _FILES.items() if self._names(name)}
        for name, path in paths.items():
            path.unlink(missing_ok=True)  # written for each run, since a program may change it
            path.write_bytes(_content(instance, name))
        return partial(_run, words, paths)

    def _names(self, placeholder: str) -> bool:
        return any(placeholder in _PLACEHOLDER.findall(word) for word in self.words)


def _is_code(path: Path) -> bool:
    """True for a program or script of the user's; not for an interpreter, a log or data."""
    installed = is_library(path) or path.samefile(shutil.which(path.name) or os.curdir)
    return not installed and (path.suffix.lower() in SCRIPTS or shutil.which(path) is not None)


def _alone(path: Path, root: Path) -> Sources:
    return Sources.read(root, [path])


@cache
def _scratch() -> Path:
    return Path(tempfile.mkdtemp(dir=os.environ.get(SCRATCH)))


@lru_cache(maxsize=2)
def _content(instance: Instance, placeholder: str) -> bytes:
    from assignbench.instances.formats.writing import as_json, as_text

    if placeholder == "json":
        return as_json([instance])
    if instance.sense == "max":
        instance = instance.replace(cost=-instance.cost, sense="min")
    return as_text([instance], comment=False).encode()


def _run(words: list[str], paths: dict[str, Path], request: Request, link: Link) -> str | None:
    limit = request.limits.time_limit or _NO_LIMIT
    values = {
        **paths,
        "problem": request.instance.problem,
        "seed": request.seed,
        "time_limit": f"{limit - link.started:.12g}",
        "iterations": request.limits.iterations or _NO_LIMIT,
    }
    command = [_PLACEHOLDER.sub(lambda found: str(values[found[1]]), word) for word in words]
    try:
        process = subprocess.Popen(command, stdout=subprocess.PIPE)
    except OSError as error:
        raise InputError(f"cannot run {command[0]}: {error.strerror}") from None
    widen(process.stdout)
    reader = threading.Thread(target=forward, args=[process.stdout, link])
    reader.start()
    look = threading.Timer(_FIRST_LOOK, link.tell_loaded)
    if link.watcher and link.watcher.fresh:
        look.start()
    code = process.wait()
    system.reap_children()  # they may hold the pipe open
    look.cancel()
    for thread in filter(threading.Thread.is_alive, [reader, look]):
        thread.join()
    if code > 0:
        raise InputError(f"the program exited with code {code}")
    if code < 0:
        link.send("note", f"crashed: it was ended by {signal.Signals(-code).name}")
        return "crashed"
    return "time_limit" if link.elapsed() >= limit else None
