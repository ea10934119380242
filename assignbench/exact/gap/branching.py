"""The branching rule: which pair to give or deny."""

from typing import NamedTuple

import numpy as np

from assignbench.exact.gap.columns import Pool, find_usage
from assignbench.exact.gap.node import Node, free_tasks
from assignbench.numerics.jit import embedded, int64

GIVEN, DENIED = 0, 1  # the two branches
FIRST_GAIN = 0.06  # the share of the root's gap that an untried branch is taken to close
LEAST_SPLIT = 0.01  # lets a task on which the knapsacks agree win by its other merits

_TASK = np.dtype(
    [(name, "f8") for name in ("used", "most", "profit", "variance")] + [("agent", "i8")]
)


class Rule(NamedTuple):
    """What the search has learnt, and space to score the `tasks`.

    Attributes
    ----------
    gains, trials
        The pseudocosts: for each branch and task, the sum of the shares of the root's gap that it
        has closed, and their number.
    """

    gains: np.ndarray
    trials: np.ndarray
    tasks: np.ndarray


def new_rule(n: int) -> Rule:
    """Every task starts with one average trial."""
    return Rule(np.full((2, n), FIRST_GAIN), np.ones((2, n)), np.empty(n, _TASK))


@embedded
def learn(rule: Rule, task: int, side: int, gain: float) -> None:
    """Note the share of the root's gap that a branch has closed."""
    rule.gains[side, task] += min(max(gain, 0.0), 1.0)
    rule.trials[side, task] += 1


@embedded
def _sum_usage(
    rule: Rule, node: Node, multipliers: np.ndarray, pool: Pool, penalty: np.ndarray
) -> None:
    """For each free task, sum over the packings of the node's ascent, and find its usual agent."""
    usage = pool.amount
    for j in free_tasks(node):
        task = rule.tasks[j]
        task.used, task.most, task.profit, task.variance = 1e-9, -np.inf, 0.0, 0.0
    for i in range(len(node.counts)):
        tasks, variance = node.tasks[i, : node.counts[i]], 0.5
        find_usage(pool, i, tasks, usage)
        for j in tasks:
            variance += usage[j] * (1 - usage[j])
        for j in tasks:
            task, used = rule.tasks[j], usage[j]
            task.used += used
            task.profit += used * (multipliers[j] - node.cost[i, j])
            task.variance += used * variance / (len(tasks) + 1)
            merit = used if used > 0 else -1e-20 * penalty[i, j]
            if merit > task.most:
                task.most, task.agent = merit, i


@embedded
def choose(
    rule: Rule, node: Node, multipliers: np.ndarray, pool: Pool, penalty: np.ndarray
) -> tuple[int, int]:
    """An agent and a free task; docs/exact-gap.md explains the factors and their powers."""
    _sum_usage(rule, node, multipliers, pool, penalty)
    best, agent, chosen = -1.0, int64(0), int64(0)
    for j in free_tasks(node):
        task = rule.tasks[j]
        split = max(1 - task.most / task.used, 0.0) + LEAST_SPLIT
        profit, variance = max(task.profit / task.used, 0.0) + 1, task.variance / task.used + 1e-3
        pseudocost = rule.gains[GIVEN, j] / rule.trials[GIVEN, j]
        pseudocost *= rule.gains[DENIED, j] / rule.trials[DENIED, j]
        score = split * np.sqrt(split) * profit**3 * pseudocost**3 * variance**4
        score /= float(node.options[j]) ** 5
        if score > best:
            best, agent, chosen = score, task.agent, int64(j)
    return agent, chosen
