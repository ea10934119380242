"""Exact solving of GAP by Lagrangian branch and bound; docs/exact-gap.md has the argument."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice

import numpy as np

from assignbench.exact.gap.components import find_parts, solve_parts
from assignbench.exact.gap.data import Data
from assignbench.exact.gap.interchangeable import is_multiple_knapsack, pool_capacities
from assignbench.exact.gap.local_search import Oscillation
from assignbench.exact.gap.neighbourhoods import search_neighbourhoods
from assignbench.exact.gap.overflow import counting, overflow_agent, with_least_tasks
from assignbench.exact.gap.prices import capacity_prices
from assignbench.exact.gap.root import Root, too_heavy
from assignbench.exact.gap.targets import Targets
from assignbench.exact.gap.tree import WORK, SharedTree, Tree, batch_work, pairs_within
from assignbench.exact.subtrees.search import SubtreeSearch
from assignbench.instances.standard import StandardGAP
from assignbench.method import Count, Run

FIRST_LOOK = 40  # turns, which settle most small instances, before looking for structure
COUNTING = 3000  # iterations to find the fewest tasks that an overflow agent can have
PACE = 0.08  # of the root's ascent: faster leaves more of the bound to the trees
QUICK_PACE, QUICK_UP_TO = 0.22, 4000  # demands; so small a root is half of an easy proof
VISITS = 200  # of the local search, in one turn
# In batches of the tree, which take a millisecond or two each:
LOCAL_SEARCH_EVERY, LOCAL_SEARCH_UNTIL = 4, 200  # it seldom finds anything later
FEASIBILITY_FROM = 4  # most instances have a solution by then
NEIGHBOURHOODS_FROM = 60  # a shorter proof is only slowed by them
# The time for heuristics, as a share of the tree's: in all about an eighth of a proof that ends.
SHARE_BY_DISTANCE, LEAST_SHARE, MOST_SHARE = 0.02, 0.05, 1.5


def bnb(problem: StandardGAP, run: Run, *, threads: Count = 1) -> None:
    """Lagrangian branch and bound, after Posta, Ferland and Michelon (2012).

    Relaxing the assignment rows leaves a knapsack for each agent. A tree search asks whether any
    solution costs no more than a target, which starts at the bound and rises until one does.
    An iteration is one evaluation of the bound: one knapsack for each agent.

    Parameters
    ----------
    threads
        How many search the tree.
    """
    prove(problem, run, threads, BranchAndBound.resume)


def prove(
    problem: StandardGAP, run: Run, threads: int, finish: Callable[["BranchAndBound"], None]
) -> None:
    """Use the problem's structure, and have `finish` carry on each branch and bound that is left.

    Parts that only expensive pairs link come apart once a solution has ruled those pairs out.
    """
    if is_multiple_knapsack(problem):
        pool_capacities(problem, run)
    if run.closed:
        return
    pairs = problem.allowed
    if not (parts := find_parts(problem, pairs)):
        with closing(BranchAndBound(_tightened(problem, run), run, threads)) as exact:
            exact.resume(FIRST_LOOK)
            if run.expired():
                return
            if run.best is not None and not run.options.checkpoint:
                pairs = exact.candidates(run.best_cost)
            if not (parts := find_parts(problem, pairs)):
                return finish(exact)
    solve_parts(partial(prove, threads=threads, finish=finish), problem, run, pairs, parts)


def _tightened(problem: StandardGAP, run: Run) -> StandardGAP:
    """The problem with a row for the fewest tasks that its overflow agent needs, if it has one."""
    if (agent := overflow_agent(problem)) is None:
        return problem
    counted = counting(problem, agent)
    iterations = math.ceil(min(COUNTING, (run.iterations - run.done) / 3))
    fewest = Run(counted, 0, run.clock.elapsed() + run.remaining() / 3, iterations, run.clock)
    BranchAndBound(counted, fewest).resume()
    run.done += fewest.done
    if fewest.best is not None:
        run.report(fewest.best)
    least = fewest.bound - problem.terms
    return with_least_tasks(problem, agent, least) if least > 0 else problem


class BranchAndBound:
    """A proof that the run's limits can stop, and that can resume with a better solution.

    Each of its activities is a generator that yields after a turn of a few milliseconds. With
    more than one thread, a checkpoint or a scheduler, it must be closed.
    """

    def __init__(self, problem: StandardGAP, run: Run, threads: int = 1) -> None:
        self.problem, self.run = problem, run
        self._search = SubtreeSearch(SharedTree, problem, run, threads)
        self._root = Root(Data.of(problem))
        self._targets = Targets(1)
        self._work = self._prove()

    def resume(self, turns: int | None = None) -> None:
        """Go on for so many turns, or until the run expires. Other threads do not stop then."""
        for _ in islice(self._work, turns):
            if self.run.expired():
                break
        self._search.release()

    def close(self) -> None:
        """End the other threads, and save the checkpoint."""
        self._search.close()

    @property
    def heuristic_share(self) -> float:
        """The time that heuristics deserve beside the tree's: more while the proof is far off."""
        search = self._search
        target, iterations = search.target, search.iterations
        if target is None:
            target, iterations = self.run.bound, 0
        distance = self._targets.distance(self.run.best_cost, target, iterations)
        return min(max(SHARE_BY_DISTANCE * distance, LEAST_SHARE), MOST_SHARE)

    def candidates(self, target: int) -> np.ndarray:
        """The pairs that a solution of at most this cost may use."""
        return pairs_within(self._root, target) if self._root.steps else self.problem.allowed

    def _prove(self) -> Iterator[None]:
        run, data = self.run, self._root.data
        if reason := too_heavy(data):
            run.note(f"bnb proves nothing here: {reason}")
            return
        if not data.possible:
            self._report_bound(math.inf)
            return
        prices = capacity_prices(data, run)
        local = Oscillation(data, prices)
        self._seek_first(local, 10 + data.cost.shape[1] // 5)
        self._root.start_from_prices(prices)
        for _ in self._ascend(self._root):
            self._report_bound(self._root.value)
            self._seek_first(local, data.cost.size // WORK)
            yield
        if enforced := self._root.enforcing_resources(prices):
            self._root = enforced
            for _ in self._ascend(enforced):
                self._report_bound(enforced.value)
                yield
        yield from self._take_turns(local)

    def _take_turns(self, local: Oscillation) -> Iterator[None]:
        """After each batch of the tree, give a turn to whichever heuristic is due."""
        run, feasibility = self.run, self._find_any()
        neighbourhoods = search_neighbourhoods(self._root, run, self._advance)
        credit, last_gain = 0.0, NEIGHBOURHOODS_FROM
        for batch, _ in enumerate(self._raise_target(), 1):
            cost = run.best_cost
            if run.best is None or (batch % LOCAL_SEARCH_EVERY == 0 and batch < LOCAL_SEARCH_UNTIL):
                self._improve(local)
            yield
            if run.best is None and batch > FEASIBILITY_FROM:
                yield next(feasibility, None)
            elif run.best is not None and batch > NEIGHBOURHOODS_FROM:
                is_fruitful = batch < 4 * last_gain
                credit += min(self.heuristic_share, 1) / (1 if is_fruitful else 3)
                if credit >= 1:
                    credit -= 1
                    yield next(neighbourhoods, None)
            if run.best_cost < cost:
                last_gain = max(last_gain, batch)

    def _raise_target(self) -> Iterator[None]:
        """Search the trees of ever higher targets, until the bound meets the best solution."""
        run, search, shared = self.run, self._search, Tree.arrays_of(self._root)
        self._targets = Targets(max(1, int(1e-6 * min(run.bound, self._root.data.usual_total))))
        tree = Tree(self._root)
        while not run.closed:
            if search.target is None:
                best = min(run.best_cost, self._root.ceiling + 1)
                search.start(shared, self._targets.next(run.bound, best), tree)
            target = search.target or 0
            while not search.explore():
                yield
            self._report_bound(run.bound)
            self._targets.record(target, search.iterations)
            yield

    def _find_any(self) -> Iterator[None]:
        """Search with all costs equal, which decides feasibility far sooner than any target."""
        data = self._root.data
        (m, n), prices = data.cost.shape, np.zeros(data.capacity.shape)
        prices[0] = 1 / (data.capacity[0] + 1.0) * n / m
        root = Root(data._replace(cost=data.allowed.astype(np.int64)))
        root.start_from_prices(prices)
        yield from self._ascend(root)
        tree = Tree(root)
        tree.start(root.ceiling)
        while not tree.exhausted:
            yield
            self._advance(tree, root.ceiling)
        if tree.solution is None:
            self._report_bound(math.inf)
        else:
            self.run.report(tree.solution)

    def _ascend(self, root: Root) -> Iterator[None]:
        ended, most = False, min(50, 4 * batch_work(root.data) // root.data.cost.size + 1)
        pace = QUICK_PACE if root.data.demand.size <= QUICK_UP_TO else PACE
        while not ended:
            before = root.steps
            ended = root.ascend(self._iterations(most), pace)
            self.run.done += root.steps - before
            yield

    def _advance(self, tree: Tree, target: int) -> None:
        self.run.done += tree.advance(target, self._iterations(WORK))

    def _iterations(self, most: int) -> int:
        return int(max(1, min(most, self.run.iterations - self.run.done)))

    def _seek_first(self, local: Oscillation, turns: int) -> None:
        for _ in range(turns):
            if self.run.best is not None or self.run.out_of_time():
                return
            self._improve(local)

    def _improve(self, local: Oscillation) -> None:
        if (better := local.improve(VISITS, self.run.best_cost)) is not None:
            self.run.report(better)

    def _report_bound(self, bound: float) -> None:
        self.run.report_bound(bound if bound <= self._root.ceiling else math.inf, "bnb")
