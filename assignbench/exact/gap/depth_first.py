"""Depth-first search for solutions within a cut-off, one evaluation of the bound at a time."""

from typing import NamedTuple

import numpy as np

from assignbench.exact.gap.ascent import Ascent, keep_best
from assignbench.exact.gap.branching import DENIED, GIVEN, Rule, choose, learn, new_rule
from assignbench.exact.gap.columns import Pool, begin_node, build_model, new_pool, step_on_model
from assignbench.exact.gap.data import Data
from assignbench.exact.gap.dual import Dual, evaluate
from assignbench.exact.gap.fixing import rule_out
from assignbench.exact.gap.node import Node, free_tasks, propagate, relaxed_rows
from assignbench.exact.gap.stack import Stack, new_stack, save, take_other_branch
from assignbench.exact.subtrees import log
from assignbench.numerics import simd
from assignbench.numerics.jit import embedded, inner, kernel

# A node's ascent, in evaluations of the bound. A longer one prunes more, and costs more.
LEAST_STEPS, MOST_STEPS = 6, 12
HOPE = 3  # it goes on while so many steps like the last would close the gap
# Polyak's step size, and its factor at each evaluation. Longer steps reach further, and land less
# exactly.
FIRST_STEP, DECAY = 0.42, 0.6
OVERSHOOT = 0.3  # of the root's gap: aiming past the cut-off keeps the last steps from vanishing
REBOUND = 0.75  # after dropping this share of its pairs a node is bounded again; less saves nodes

BOUND, BRANCH, PRUNE = 0, 1, 2  # what the current node needs next

_STATE = np.dtype(
    [
        ("scale", "i8"),
        ("cutoff", "i8"),
        ("root_gap", "f8"),
        ("found", "i8"),  # the cost of the best solution
        ("depth", "i8"),
        ("next", "i8"),
        ("side", "i8"),  # the branch that led to this node, until its gain is learnt; else -1
        ("mark", "i8"),  # the node's best bound so far
        ("nodes", "i8"),
        ("steps", "i8"),
        ("work", "i8"),
    ]
)


class Search(NamedTuple):
    """The state of a search, and its best `solution`."""

    stack: Stack
    rule: Rule
    pool: Pool
    penalty: np.ndarray
    solution: np.ndarray
    log: np.ndarray
    state: np.ndarray


def new_search(data: Data, dual: Dual, logged: bool) -> Search:
    """Space for a search."""
    return Search(
        stack=new_stack(data, len(dual.multipliers)),
        rule=new_rule(data.cost.shape[1]),
        pool=new_pool(data),
        penalty=np.empty(data.cost.shape, np.int64),
        solution=np.zeros(data.cost.shape[1], np.int64),
        log=log.new_log(len(dual.multipliers), logged),
        state=np.zeros(1, _STATE),
    )


@embedded
def _branch(search: Search, node: Node, dual: Dual) -> None:
    """Save the node, and give the chosen task to its agent."""
    state = search.state[0]
    level = search.stack.levels[state.depth]
    i, j = choose(search.rule, node, dual.multipliers, search.pool, search.penalty)
    level.agent, level.task, level.bound = i, j, state.mark
    save(search.stack, state.depth, node, dual.multipliers)
    node.agent[j] = i
    state.depth += 1
    state.nodes += 1
    state.next, state.side = BOUND, GIVEN
    log.write(search.log, log.ENTRY)
    log.write(search.log, i * len(node.agent) + j)


@inner
def _next_node(search: Search, node: Node, dual: Dual) -> bool:
    """Branch or backtrack to a node that needs a bound; False if there is none."""
    simd.keep_small()
    state = search.state[0]
    while True:
        if state.next == PRUNE:
            if state.depth == 0:
                return False
            state.depth -= 1
            state.next, state.side = BOUND, DENIED
            logged = log.is_kept(search.log)
            take_other_branch(search.stack, state.depth, node, dual.multipliers, logged)
        if not propagate(node):
            state.next = PRUNE
            log.write(search.log, log.LEAF)
        elif state.next == BRANCH and node.state[0].end > node.state[0].first:
            _branch(search, node, dual)
        else:
            begin_node(search.pool)
            return True


@embedded
def _keep_solution(search: Search, node: Node, dual: Dual) -> None:
    """If the knapsacks hold every free task once and break no side row, they are a solution."""
    state, cost = search.state[0], node.state[0].spent
    for j in free_tasks(node):
        if dual.subgradient[j]:
            return
        cost += node.cost[dual.holder[j], j]
    for overload in dual.subgradient[len(node.agent) :]:
        if overload > 0:
            return
    if cost < state.found:
        state.found, state.cutoff = cost, min(state.cutoff, cost - state.scale)
        for j in range(len(node.agent)):
            search.solution[j] = node.agent[j] if node.agent[j] >= 0 else dual.holder[j]


@embedded
def _is_rising(search: Search, ascent: Ascent) -> bool:
    """Whether the node's ascent should go on."""
    state, progress = search.state[0], ascent.state[0]
    gap, gain, state.mark = state.cutoff - progress.best, progress.best - state.mark, progress.best
    is_hopeful = progress.steps < MOST_STEPS and gain > gap // HOPE
    return gap >= 0 and (progress.steps < LEAST_STEPS or is_hopeful)


@embedded
def _settle(search: Search, node: Node, dual: Dual, ascent: Ascent, pairs: int) -> None:
    """After a node's ascent: prune it, or drop pairs and then bound it again or branch."""
    state = search.state[0]
    gap, dropped = state.cutoff - state.mark, pairs
    if state.side >= 0:
        level = search.stack.levels[state.depth - (state.side == GIVEN)]
        gain = (min(state.mark, state.cutoff) - level.bound) / max(state.root_gap, 1.0)
        learn(search.rule, level.task, state.side, gain)
        state.side = -1
    if gap >= 0:
        dropped = rule_out(node, dual, ascent, search.penalty, gap)
        state.work += 3 * pairs
        for k in relaxed_rows(node):
            dual.multipliers[k] = ascent.multipliers[k]
    state.next = PRUNE if gap < 0 else BOUND if dropped > REBOUND * pairs else BRANCH
    if log.is_kept(search.log) and (dropped or gap < 0):
        log.write(search.log, log.BOUND)
        for multiplier in ascent.multipliers:
            log.write(search.log, multiplier)
        if gap < 0:
            log.write(search.log, log.LEAF)


@kernel
def explore(search: Search, node: Node, dual: Dual, ascent: Ascent, steps: int, work: int) -> bool:
    """Go on for up to `steps` evaluations, or `work` pairs; True once no branch is left."""
    simd.keep_small()
    state, progress = search.state[0], ascent.state[0]
    steps, work = state.steps + steps, state.work + work
    while state.steps < steps and state.work < work and not log.is_half_full(search.log):
        if progress.steps == 0 and not _next_node(search, node, dual):
            return True
        pairs = 0
        for count in node.counts:
            pairs += count
        state.steps += 1
        state.work += 2 * pairs + 16 * len(node.counts)
        bound = evaluate(node, dual)
        _keep_solution(search, node, dual)
        keep_best(ascent, dual, bound)
        if _is_rising(search, ascent):
            progress.step_size = FIRST_STEP if progress.steps == 1 else progress.step_size * DECAY
            rise = state.cutoff - progress.best + OVERSHOOT * state.root_gap
            build_model(search.pool, node, dual)
            step_on_model(search.pool, node, dual, progress.step_size * rise)
        else:
            _settle(search, node, dual, ascent, pairs)
            progress.steps = 0
    return False
