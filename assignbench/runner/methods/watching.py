"""The code that a user's method really loads, so that its runs are not reused after an edit.

Python modules are read from `sys.modules`, and the worker's shared libraries from its memory map.
The dynamic loader of glibc logs the programs and libraries of child processes. Scripts are searched
for the names of other scripts and programs.
"""

import hashlib
import os
import platform
import re
import shutil
import site
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from assignbench.usercode import SCRATCH
from assignbench.usercode.importing import forget_bytecode
from assignbench.usercode.sources import is_library, with_neighbours

SCRIPTS = {".py", ".sh", ".jl", ".r", ".js", ".ts", ".jar", ".java", ".pl", ".rb", ".m", ".lua"}
ON_PATH = "PATH:"  # opens the key of a program that is found by its name
_SYSTEM = ("/usr/lib", "/lib", "/usr/bin/", "/usr/sbin/", "/bin/", "/sbin/", "/usr/share/")
_MAPPED = re.compile(rb" r-xp [^/\n]*(/.*)")
_LOGGED = re.compile(rb"(?:calling init|initialize program): (.+)")
_WORD, _QUOTED = re.compile(rb"[\w./+-]+"), re.compile(rb"""["']([^"'$\n]+)["']""")
_EXECUTABLE = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")  # then two of macOS
_LONGEST_SCRIPT = 2**20


def changed(loaded: Mapping[str, str]) -> list[str]:
    """The files of `Result.loaded` that now have other content. Their bytecode is dropped."""
    paths = [_path(key) for key, old in loaded.items() if _hash(key) not in (None, old)]
    for path in paths:
        forget_bytecode(path)
    return list(dict.fromkeys(map(os.path.abspath, paths)))


def missing(loaded: Mapping[str, str]) -> list[str]:
    """The files that are not here to be compared, as after a move or a run on another machine."""
    here = {old for key, old in loaded.items() if _hash(key)}
    gone = {old: key for key, old in loaded.items() if old not in here}
    return [key.removeprefix(ON_PATH) for key in gone.values()]


def _path(key: str) -> str:
    return shutil.which(key.removeprefix(ON_PATH)) or "" if key.startswith(ON_PATH) else key


def _hash(key: str) -> str | None:
    try:
        path = os.path.abspath(_path(key))
        status = os.stat(path)
        return _content_hash(path, status.st_ino, status.st_size, status.st_ctime_ns)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _content_hash(path: str, *_status: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Watcher:
    """What this worker has loaded for users' methods. A file keeps the hash that it first had.

    It is `fresh` until a run has ended. A run that is killed cannot say what it loaded, so the
    first one says so early too.
    """

    def __init__(self) -> None:
        self.loaded: dict[str, str] = {}
        self.fresh, self._scripts = True, list[str]()
        self._seen: set[str | bytes] = set()
        self._module_count, self._told, self._log = 0, -1, ""
        if platform.libc_ver()[0] == "glibc" and "LD_DEBUG" not in os.environ:
            with suppress(KeyError, OSError):
                self._log = tempfile.mkdtemp(dir=os.environ[SCRATCH])
                os.environ.update(LD_DEBUG="files", LD_DEBUG_OUTPUT=os.path.join(self._log, "log"))

    @property
    def unwatched(self) -> str:
        """What may have been loaded without being seen."""
        parts = [f"files that {name} loads without naming them" for name in self._scripts[:1]]
        return " and ".join(parts + ["shared libraries and child programs"] * (not self._log))

    def look(self) -> bool:
        """Add what has been loaded since the last look, and say whether there is news."""
        if len(sys.modules) != self._module_count:
            self._module_count = len(sys.modules)
            files = (_file_of(module) for module in list(sys.modules.values()))
            self._add(file for file in files if file and not is_library(file))
            self._add(record for names, record in _local_installs() if names & sys.modules.keys())
        with suppress(OSError):
            mapped = set(_MAPPED.findall(Path("/proc/self/maps").read_bytes())) - self._seen
            self._seen |= mapped
            self._add(filter(_is_users, map(os.fsdecode, mapped)))
        for log in Path(self._log).iterdir() if self._log else ():
            with suppress(OSError):
                self.add_programs(map(os.fsdecode, set(_LOGGED.findall(log.read_bytes()))))
                log.unlink()
        told, self._told = self._told, len(self.loaded)
        return told != self._told

    def add_programs(self, words: Iterable[str], folder: str = ".") -> None:
        """Add the words that name the user's code, and whatever those that are scripts name."""
        for word in words:
            for key in word, os.path.join(folder, word.lstrip("/")), ON_PATH + word:
                if key not in self._seen and _is_code(path := _path(key)):
                    self._add([key])
                    self._search(Path(path).absolute())

    def _search(self, file: Path) -> None:
        with suppress(OSError), open(file, "rb") as stream:
            text = stream.read(_LONGEST_SCRIPT)
            if file.suffix.lower() in SCRIPTS or text.startswith(b"#!"):
                self._scripts.append(file.name)
                words = _WORD.findall(text) + _QUOTED.findall(text)
                if file.suffix == ".py":
                    words += map(os.fsencode, with_neighbours(file, file.parent).files)
                if b"\0" not in text:
                    self.add_programs(map(os.fsdecode, set(words)), str(file.parent))

    def _add(self, keys: Iterable[str]) -> None:
        """A file below the current folder counts by its relative path too, for a copied project."""
        scratch = os.environ.get(SCRATCH, "\0")
        for key in set(keys) - self._seen:
            self._seen.add(key)
            path = key if key.startswith(ON_PATH) else os.path.abspath(key)
            if not path.startswith(scratch) and (found := _hash(path)):
                self.loaded.setdefault(path, found)
                if path.startswith(os.getcwd() + os.sep):
                    self.loaded.setdefault(os.path.relpath(path), found)


@cache
def watcher() -> Watcher:
    """This process's own."""
    return Watcher()


def _file_of(module: object) -> str | None:
    with suppress(Exception):  # not by getattr, which makes a lazy module load
        return object.__getattribute__(module, "__dict__")["__file__"]
    return None


def _is_users(path: str) -> bool:
    real = os.path.realpath(path)
    python = real == os.path.realpath(sys.executable) or "libpython" in os.path.basename(real)
    return not (python or is_library(path) or is_library(real) or real.startswith(_SYSTEM))


def _is_code(path: str) -> bool:
    if "\0" in path or not os.path.isfile(path) or not _is_users(path):
        return False
    suffixes = {suffix.lower() for suffix in Path(path).suffixes}
    if suffixes & {*SCRIPTS, ".so", ".dll", ".dylib", ".exe"}:
        return True
    with suppress(OSError), open(path, "rb") as file:  # on some disks every file is executable
        return os.access(path, os.X_OK) and file.read(4).startswith(_EXECUTABLE)
    return False


@cache
def _local_installs() -> list[tuple[set[str], str]]:
    """The top-level names and the list of files of each package that is not from an index."""

    def records() -> Iterator[Path]:
        for folder in *site.getsitepackages(), site.getusersitepackages():
            for origin in Path(folder).glob("*.dist-info/direct_url.json"):
                yield from origin.parent.glob("RECORD")

    found = [(set(re.findall(r"(?m)^\w+", r.read_text("utf-8"))), str(r)) for r in records()]
    return [(names, record) for names, record in found if "assignbench" not in names]
