"""A problem's tree under one target, on threads and a cluster, with a checkpoint."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Self

import numpy as np

from assignbench.errors import InputError
from assignbench.exact.subtrees.checkpoint import Checkpoint, State, name_of
from assignbench.exact.subtrees.cluster import Cluster
from assignbench.exact.subtrees.frontier import (
    UNLIMITED,
    Frontier,
    Job,
    Open,
    Outcome,
    finish,
    turns,
)
from assignbench.exact.subtrees.protocol import Root, Tree
from assignbench.instances.standard import Standard
from assignbench.method import Run

MOST_TURNS = 300  # of a job at a time; fewer lose less to a kill, and restart more nodes
THREADS_AFTER, CLUSTER_AFTER = 2, 100  # turns; a smaller tree is not worth sharing
SAVE_SECONDS = 5.0
_PROGRESS_SECONDS = 0.5
_LOST = "the Dask scheduler was lost, and the proof went on without it"


class SubtreeSearch:
    """Searches one tree after another. It must be closed, as by ``with``.

    The caller's thread searches during `explore`, and is the only one to report to `run`. The other
    threads and the cluster of ``run.options.scheduler`` go on between calls. On one thread the
    search repeats exactly. What ``run.options.checkpoint`` holds is reported to `run` at once.

    Attributes
    ----------
    target
        That at which the tree under way began or resumed; None if there is none.
    """

    def __init__(
        self,
        tree_class: type[Tree],
        problem: Standard,
        run: Run,
        threads: int = 1,
        logged: bool = False,
    ) -> None:
        self.target: int | None = None
        self._tree_class, self._problem, self._logged = tree_class, problem, logged
        self._run, self._threads, self._address = run, threads, run.options.scheduler
        self._root: Root = {}
        self._frontier = Frontier(problem, -1, [], len)
        self._helpers: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._own: Iterator[None] = iter(())
        self._cluster: Cluster | None = None
        self._remote: Callable[[Frontier, Job], Outcome | None] | None = None
        self._reported: np.ndarray | None = None
        self._turns = self._counted = 0
        self._shown, self._releasing = 0.0, False
        self._closed, self._saving = threading.Event(), threading.Lock()
        if logged or run.options.checkpoint:
            self._checkpoint = Checkpoint(run.options.checkpoint)
        if run.options.checkpoint:
            self._name = name_of(tree_class, problem, logged)
            if state := self._checkpoint.load(self._name):
                self._resume(state)
            self._saver = self._spawn(self._keep_saving)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def iterations(self) -> int:
        """Those of the current or the last tree."""
        return self._frontier.iterations

    @property
    def tree(self) -> Tree:
        """That of the caller's thread."""
        return self._tree_of(0)

    def start(self, root: Root, target: int, own: Tree | None = None) -> None:
        """Drop the tree under way, and begin one for the solutions that cost `target` or less.

        `own` is a tree of that root for the caller's thread, which saves building one.
        """
        self._stop()
        self._begin(root, target, [Job([Open(None, 1.0)])], own)

    def explore(self) -> bool:
        """Search for a few milliseconds. True if the tree has ended, and its bound is reported."""
        run, frontier = self._run, self._frontier
        if self.target is None:
            return True
        frontier.lower(run.best_cost - 1)
        is_needless = frontier.target < run.bound and not self._logged
        if not (is_needless or frontier.exhausted):
            self._recruit()
            next(self._own)
        ended = frontier.exhausted
        if ended or is_needless:
            self._stop()
        self._report()
        if ended:
            run.report_bound(frontier.target + 1, "bnb")
        return ended or is_needless

    def advance(self) -> bool:
        """`explore` until the tree ends or the run expires; then leave the rest to the others."""
        while not self._run.expired():
            if self.explore():
                return True
        self.release()
        return False

    def release(self) -> None:
        """Before other work, leave this thread's subtrees to the other searchers, if any."""
        if self._helpers:
            self._hand_back()

    def pieces(self) -> Iterator[bytes]:
        """The compressed steps of a logged tree that has ended, in order."""
        numbers = (number for job in self._frontier.jobs for number in job.pieces)
        return map(self._checkpoint.piece, numbers)

    def close(self) -> None:
        """End the other threads, and save the checkpoint."""
        if self._closed.is_set():
            return
        self._closed.set()
        try:
            self._stop()
        finally:
            if self._run.options.checkpoint:
                self._saver.join()
                self._save()
            if self._logged or self._run.options.checkpoint:
                self._checkpoint.close()
            if self._cluster:
                if self._cluster.lost:
                    self._run.note(_LOST)
                self._cluster.close()

    def _begin(self, root: Root, target: int, jobs: list[Job], own: Tree | None = None) -> None:
        if root is not self._root or not root:
            build = partial(self._tree_class, self._problem, root, self._logged)
            self._tree_of: Callable[[int], Tree] = cache(
                lambda thread: own if own and not thread else build()
            )
        store = self._checkpoint.add_piece if self._logged else len
        with self._saving:
            self._root, self._frontier = root, Frontier(self._problem, target, jobs, store)
        self.target, self._turns, self._counted = target, 0, 0
        self._own, self._remote = self._own_turns(self._frontier), None

    def _stop(self) -> None:
        self._frontier.stop()
        if self._run.options.checkpoint:
            self._hand_back()
        while self._helpers:
            self._helpers.pop().join()
        self._own, self.target = iter(()), None
        self._report()

    def _report(self) -> None:
        run, frontier = self._run, self._frontier
        if self._errors:
            raise self._errors.pop()
        counted, self._counted = self._counted, frontier.iterations
        run.done += self._counted - counted
        if (best := frontier.best) is not None and best is not self._reported:
            self._reported = best
            run.report(best)
        if self._turns > 1 and time.monotonic() > self._shown + _PROGRESS_SECONDS:
            self._shown = time.monotonic()
            run.report_progress(frontier.share_done)

    def _is_enough(self, job: Job, count: int) -> bool:
        frontier = self._frontier
        if frontier.stopped or count < job.patience:
            return frontier.stopped
        return count >= MOST_TURNS or frontier.is_short_of_jobs()

    def _own_turns(self, frontier: Frontier) -> Iterator[None]:
        def iterations() -> int:
            return math.ceil(max(1, min(self._run.iterations - self._run.done, UNLIMITED)))

        def is_enough(count: int) -> bool:
            return self._releasing or self._is_enough(job, count)

        while True:
            if not self._releasing and (taken := frontier.take(0.005)):
                job = taken
                outcome = yield from turns(self.tree, job.subtrees, frontier, is_enough, iterations)
                frontier.hand_back(job, outcome)
            yield

    def _hand_back(self) -> None:
        self._releasing = True
        next(self._own, None)
        self._releasing = False

    def _recruit(self) -> None:
        """Start a thread for each other core, and one that waits for each slot of the cluster."""
        frontier = self._frontier
        self._turns += 1
        if self._address and self._turns > CLUSTER_AFTER:
            address, self._address = self._address, None
            try:
                with self._run.clock.paused():
                    self._cluster = Cluster(address)
            except (InputError, OSError):
                self._run.note(_LOST)
        wanted = self._threads + (self._cluster.slots if self._cluster else 0)
        if self._turns > THREADS_AFTER and frontier.searchers < wanted:
            number, frontier.searchers = frontier.searchers, frontier.searchers + 1
            self._helpers.append(self._spawn(partial(self._help, frontier, number)))

    def _help(self, frontier: Frontier, number: int) -> None:
        while not (frontier.stopped or frontier.exhausted):
            if self._cluster and number >= self._threads + self._cluster.slots:
                time.sleep(0.05)  # until a worker joins
            elif job := frontier.take(1.0):
                frontier.hand_back(job, self._search(frontier, job, number))

    def _search(self, frontier: Frontier, job: Job, number: int) -> Outcome | None:
        if not self._cluster or number < self._threads:
            is_enough = partial(self._is_enough, job)
            return finish(turns(self._tree_of(number), job.subtrees, frontier, is_enough))
        with frontier.lock:
            recipe = self._tree_class, self._problem, self._root, self._logged
            remote = self._remote = self._remote or self._cluster.searcher(*recipe)
        return remote(frontier, job)

    def _spawn(self, work: Callable[[], None]) -> threading.Thread:
        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                self._errors.append(error)

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    def _keep_saving(self) -> None:
        while not self._closed.wait(SAVE_SECONDS):
            self._save()

    def _save(self) -> None:
        run = self._run
        with self._saving, self._frontier.lock:
            frontier = self._frontier
            jobs = [Job(list(job.subtrees), list(job.pieces)) for job in frontier.jobs]
            solutions = [one for one in (frontier.best, run.best) if one is not None]
            state = State(self._root, frontier.target, jobs, run.bound, run.bound_by, solutions)
        self._checkpoint.save(self._name, state)

    def _resume(self, state: State) -> None:
        for solution in state.solutions:
            self._run.report(solution)
        self._run.report_bound(state.bound, state.bound_by or "bnb")
        if state.jobs:
            self._begin(state.root, state.target, state.jobs)
