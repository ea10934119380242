"""What a built-in method is given, and how it gives back.

A method is a function ``solve(problem, run, *, parameter=default, ...) -> None``. `problem` is the
instance's standard form. Solutions and bounds go to `run` as they are found; scoring, checking,
the sense, the clock and the seed are not the method's business.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np

from assignbench.instances.base import Instance
from assignbench.instances.standard import Standard


class Range(NamedTuple):
    """The values that a parameter may take, ends included: ``Annotated[int, Range(2)]``."""

    low: float
    high: float = math.inf


Count = Annotated[int, Range(1)]
Share = Annotated[float, Range(0, 1)]
NonNegative = Annotated[float, Range(0)]


@dataclass(frozen=True)
class Entry:
    """A method for one problem, described without importing it.

    Attributes
    ----------
    target
        ``module:function``, below the package `assignbench`.
    declines
        Says why the method cannot take an instance ("needs axes of equal size"), or None.
    variants
        Those of `Instance.variants` that it takes. It is never handed another.
    on_model
        Whether it works on a user's linear model, and not on a standard form.
    """

    name: str
    problem: str
    target: str
    citation: str
    declines: Callable[[Instance], str | None] = lambda instance: None
    exact: bool = False
    variants: frozenset[str] = frozenset()
    on_model: bool = False

    def why_not(self, instance: Instance) -> str | None:
        """Why the method does not take an instance of its problem, if it does not."""
        if others := instance.variants - self.variants:
            return f"is for the textbook problem, without {' or '.join(sorted(others))}"
        return self.declines(instance)


class ProofOptions(NamedTuple):
    """The absolute paths and the address of `solve`'s options with these names."""

    certificate: str | None = None
    checkpoint: str | None = None
    scheduler: str | None = None


class Clock:
    """A run's stopwatch. Workers pause it while numba compiles."""

    def __init__(self) -> None:
        self._start = time.perf_counter()

    def elapsed(self) -> float:
        """Seconds since the start, without the pauses."""
        return time.perf_counter() - self._start

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave an import or a compilation off the clock."""
        before = self.elapsed()
        try:
            yield
        finally:
            self._start = time.perf_counter() - before


class Budget:
    """The limits of a run, and how much of them is used.

    Attributes
    ----------
    done
        Iterations so far.
    stop
        ``"time_limit"`` or ``"iteration_limit"`` once `expired` has said so, else None.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        iterations: float | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.iterations = math.inf if iterations is None else iterations
        self.clock = clock or Clock()
        self.done = 0
        self.stop: str | None = None

    @property
    def closed(self) -> bool:
        """Whether nothing is left to find."""
        return False

    def remaining(self) -> float:
        """Seconds left; may be infinite."""
        return max(0.0, self.time_limit - self.clock.elapsed())

    def out_of_time(self) -> bool:
        """Whether the time is up: for the inside of an iteration."""
        if self.remaining() == 0:
            self.stop = "time_limit"
        return self.stop == "time_limit"

    def expired(self) -> bool:
        """Whether to stop: nothing is left to find, or a limit is reached."""
        if self.closed:
            return True
        if self.done >= self.iterations:
            self.stop = self.stop or "iteration_limit"
            return True
        return self.out_of_time()

    @contextmanager
    def limited(self, seconds: float = math.inf, iterations: float = math.inf) -> Iterator[None]:
        """Give one phase of a method only so much more of the run."""
        limits = self.time_limit, self.iterations
        self.time_limit = min(self.time_limit, self.clock.elapsed() + seconds)
        self.iterations = min(self.iterations, self.done + iterations)
        try:
            yield
        finally:
            self.time_limit, self.iterations = limits
            self.stop = None
            self.expired()


class Run(Budget):
    """One run of a built-in method: its limits, its random numbers and what it has found.

    Attributes
    ----------
    best, best_cost
        The best solution so far and its standard cost; None and ``ceiling + 1`` before the first.
    bound, bound_by
        The best lower bound so far on the standard cost, and the solver that proved it.
    options
        What the user wants of a proof, beyond the proof.
    """

    options = ProofOptions()

    def __init__(
        self,
        problem: Standard,
        seed: int = 0,
        time_limit: float | None = None,
        iterations: float | None = None,
        clock: Clock | None = None,
    ) -> None:
        super().__init__(time_limit, iterations, clock)
        self.problem = problem
        self.seed = seed
        self.best: np.ndarray | None = None
        self.best_cost = problem.ceiling + 1
        self.bound = 0
        self.bound_by: str | None = None
        self.alternatives: list[np.ndarray] = []
        self.notes: list[str] = []

    @cached_property
    def rng(self) -> np.random.Generator:
        """The seed's random numbers. Made on demand, as most small proofs need none."""
        return np.random.default_rng(self.seed)

    @property
    def closed(self) -> bool:
        """Whether the best solution is proven optimal, or the instance infeasible."""
        return self.bound >= self.best_cost

    def report(self, solution: np.ndarray) -> bool:
        """Offer a solution; it is copied, and True returned, if it is the best so far.

        One that overloads an agent or uses a forbidden entry is passed over.
        """
        cost = self.problem.cost_of(solution)
        if cost is None or cost >= self.best_cost:
            return False
        self.best, self.best_cost = np.array(solution, np.int64), cost
        self.alternatives = []
        self._on_solution()
        return True

    def report_alternative(self, solution: np.ndarray) -> None:
        """Keep another solution that is as good as the best, for the user to choose from."""
        if self.report(solution) or self.problem.cost_of(solution) != self.best_cost:
            return
        if not any((solution == kept).all() for kept in [self.best, *self.alternatives]):
            self.alternatives.append(np.array(solution, np.int64))

    def report_bound(self, bound: float, by: str) -> None:
        """State that no solution costs less; infinity states that there is none.

        The bound is rounded up to a whole number here, so the caller must already have taken off
        whatever floating-point error it may hold.
        """
        whole = math.ceil(min(max(bound, 0), self.problem.ceiling + 1))
        if whole > self.bound:
            self.bound, self.bound_by = whole, by
            self._on_bound()

    def note(self, text: str) -> None:
        """Tell the user something about this run, such as why it proved less than it might."""
        self.notes.append(text)

    def report_progress(self, share: float) -> None:
        """Say what share of the current tree is done, for the display of a long proof."""

    def _on_solution(self) -> None:
        """Called after each improvement of `best`; a worker's run streams it."""

    def _on_bound(self) -> None:
        """Called after each improvement of `bound`."""
