"""The file from which a proof resumes. It is SQLite, so that each change is whole or absent.

It holds a state for each standard form that was searched, since an instance may be solved in parts
or again on a finer grid, and the finished pieces of a certificate. Nothing in it is executed.
"""

import hashlib
import io
import json
import os
import sqlite3
import threading
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import assignbench
from assignbench.errors import InputError
from assignbench.exact.subtrees.frontier import Job, Open
from assignbench.exact.subtrees.protocol import Root, Tree
from assignbench.instances.formats import saving

_SIGNATURE = b"abCP"  # SQLite's application id, which is at byte 68 of the file
_SCHEMA = f"""
PRAGMA application_id = {int.from_bytes(_SIGNATURE)};
CREATE TABLE about (instance TEXT, name TEXT, version TEXT);
CREATE TABLE states (name TEXT PRIMARY KEY, data BLOB);
CREATE TABLE pieces (number INTEGER PRIMARY KEY, data BLOB);
"""


class State(NamedTuple):
    """A tree under way, and what its run has found."""

    root: Root
    target: int
    jobs: list[Job]
    bound: int
    bound_by: str | None
    solutions: list[np.ndarray]


def name_of(tree_class: type[Tree], problem: Any, logged: bool) -> str:
    """Equal for two searches only if one's subtrees mean the same to the other."""
    about = tree_class.__module__, tree_class.__name__, logged, sorted(problem.variants)
    digest = hashlib.sha256(repr((about, problem.ceiling)).encode())
    for name, array in sorted(vars(problem).items()):
        if name in problem.__dataclass_fields__ and isinstance(array, np.ndarray):
            digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def prepare(path: str, key: str, name: str) -> None:
    """Create the checkpoint of the instance with this key, or refuse a file that is not it."""
    saving.check_place(Path(path))
    if not os.path.exists(path) or (os.path.isfile(path) and not os.path.getsize(path)):
        with closing(sqlite3.connect(":memory:")) as fresh:
            fresh.executescript(_SCHEMA)
            with fresh:
                about = key, name, assignbench.__version__
                fresh.execute("INSERT INTO about VALUES (?, ?, ?)", about)
            saving.save(Path(path), fresh.serialize())
    with closing(Checkpoint(path)) as checkpoint, checkpoint.access() as database:
        theirs, their_name, version = database.execute("SELECT * FROM about").fetchone()
        if theirs != key:
            raise InputError(
                f"{path} is the checkpoint of another instance or sense ({their_name:.60});"
                " name another file"
            )
        if version != assignbench.__version__:
            raise InputError(
                f"{path} was written by assignbench {version:.20}; resume with that version, or"
                " name another file"
            )
        for (state,) in database.execute("SELECT name FROM states").fetchall():
            checkpoint.load(state)


class Checkpoint:
    """A file that `prepare` made, for any thread. Without a path it is temporary."""

    def __init__(self, path: str | None) -> None:
        self._path, self._lock = path, threading.RLock()
        if path and not _is_checkpoint(path):
            raise InputError(f"{path} is not a checkpoint, and is left as it is; name another file")
        self._database = sqlite3.connect(path or "", timeout=60, check_same_thread=False)
        if not path:
            self._database.executescript(_SCHEMA)

    @contextmanager
    def access(self) -> Iterator[sqlite3.Connection]:
        """One transaction."""
        try:
            with self._lock, self._database:
                yield self._database
        except sqlite3.OperationalError as error:
            raise InputError(f"{self._path or 'a temporary file'}: {error}") from None
        except (sqlite3.Error, zipfile.BadZipFile, EOFError, TypeError):
            raise InputError(f"{self._path} is damaged; delete it to start again") from None

    def load(self, name: str) -> State | None:
        """The last state of this name. Each array has a checksum."""
        with self.access() as database:
            for (data,) in database.execute("SELECT data FROM states WHERE name = ?", [name]):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    files = {file: io.BytesIO(archive.read(file)) for file in archive.namelist()}
                return _decode({k.removesuffix(".npy"): np.load(one) for k, one in files.items()})
        return None

    def save(self, name: str, state: State) -> None:
        """Replace the state of this name."""
        data = io.BytesIO()
        np.savez(data, **_encode(state))  # type: ignore[arg-type]
        with self.access() as database:
            database.execute("REPLACE INTO states VALUES (?, ?)", (name, data.getvalue()))

    def add_piece(self, data: bytes) -> int:
        """Store a piece of a certificate, and give its number."""
        with self.access() as database:
            return database.execute("INSERT INTO pieces (data) VALUES (?)", [data]).lastrowid or 0

    def piece(self, number: int) -> bytes:
        """What `add_piece` stored."""
        with self.access() as database:
            query = "SELECT data FROM pieces WHERE number = ?"
            return database.execute(query, [number]).fetchone()[0]

    def close(self) -> None:
        """Release the file."""
        self._database.close()


def _encode(state: State) -> dict[str, np.ndarray]:
    jobs = [([share for _, share in job.subtrees], job.pieces) for job in state.jobs]
    about = {"bound": state.bound, "by": state.bound_by, "target": int(state.target), "jobs": jobs}
    subtrees = (subtree for job in state.jobs for subtree, _ in job.subtrees)
    arrays = {f"root.{name}": array for name, array in state.root.items()}
    arrays |= {f"subtree.{k}": one for k, one in enumerate(subtrees) if one is not None}
    arrays |= {f"solution.{k}": one for k, one in enumerate(state.solutions)}
    return arrays | {"about": np.array(json.dumps(about).encode())}


def _decode(arrays: dict[str, np.ndarray]) -> State:
    about, subtrees = json.loads(arrays["about"].item()), (f"subtree.{k}" for k in count())
    root = {k.removeprefix("root."): one for k, one in arrays.items() if k.startswith("root.")}
    solutions = [one for k, one in arrays.items() if k.startswith("solution.")]
    jobs = [
        Job([Open(arrays.get(next(subtrees)), share) for share in shares], pieces)
        for shares, pieces in about["jobs"]
    ]
    return State(root, about["target"], jobs, about["bound"], about["by"], solutions)


def _is_checkpoint(path: str) -> bool:
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False
    with open(path, "rb") as file:
        return file.read(72)[68:] == _SIGNATURE
