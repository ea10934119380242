"""The files of a user's method: part of its identity, and its luggage on a cluster."""

import ast
import hashlib
import os
import site
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from assignbench.usercode import SCRATCH


@dataclass(frozen=True)
class Sources:
    """The content of files when the experiment began, by their path below `root`."""

    root: Path
    files: dict[str, bytes]

    @classmethod
    def read(cls, root: Path, paths: Iterable[Path]) -> "Sources":
        """Take a copy of files."""
        return cls(root, {path.relative_to(root).as_posix(): path.read_bytes() for path in paths})

    @cached_property
    def digest(self) -> str:
        """Changes with any file's content, but not with where they lie."""
        hashes = sorted(hashlib.sha256(content).digest() for content in self.files.values())
        return hashlib.sha256(b"".join(hashes)).hexdigest()

    def folder(self) -> Path:
        """`root` if the files are still there as they were, or else a folder with the copies."""
        with suppress(OSError):
            if all((self.root / name).read_bytes() == data for name, data in self.files.items()):
                return self.root
        copy = Path(tempfile.mkdtemp(prefix="method-", dir=os.environ.get(SCRATCH)))
        for name, data in self.files.items():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            (copy / name).write_bytes(data)
            (copy / name).chmod(0o700)
        return copy


def import_root(file: Path) -> Path:
    """The folder from which a file is imported: its own, or the one above its package."""
    folder = file.parent
    while (folder / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    return folder


def is_library(file: str | Path | None) -> bool:
    """Whether a module's file is ours, Python's or an installed package's."""
    return file is None or str(file).startswith(_library_folders())


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), str(Path(__file__).parents[1])]
    return tuple(folder + os.sep for folder in folders)


def with_neighbours(file: Path, root: Path) -> Sources:
    """A Python file and the files below `root` that it imports, directly or not."""
    package = root / file.relative_to(root).parts[0]
    scope = package if is_library(file) else root
    found: set[Path] = set()
    pending = [file, *_module_files(root, file.relative_to(root).parts[:-1])]
    while pending:
        path = pending.pop()
        if path not in found and path.is_relative_to(scope):
            found.add(path)
            pending += [p for p in _imported(path, root) if scope is package or not is_library(p)]
    return Sources.read(root, found)


def _imported(file: Path, root: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # the worker's import will say what is wrong
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            prefix = module.split(".") if module else []
            for base in file.parents[level - 1 : level] if level else {root, file.parent}:
                for alias in node.names:
                    yield from _module_files(base, [*prefix, *alias.name.split(".")])


def _module_files(folder: Path, parts: Iterable[str]) -> Iterator[Path]:
    for part in parts:
        candidates = folder / f"{part}.py", folder / part / "__init__.py"
        yield from filter(Path.is_file, candidates)
        folder /= part


def search_path() -> tuple[str, ...]:
    """Where this process finds modules, as absolute paths."""
    return tuple(os.path.abspath(entry) for entry in sys.path)
