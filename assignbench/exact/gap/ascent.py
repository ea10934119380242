"""Dual ascent: subgradient steps with momentum."""

from typing import NamedTuple

import numpy as np

from assignbench.exact.gap.dual import LOWEST, Dual
from assignbench.exact.gap.node import Node, relaxed_rows
from assignbench.numerics.jit import embedded

_STATE = np.dtype([("best", "i8"), ("steps", "i8"), ("step_size", "f8")], align=True)


class Ascent(NamedTuple):
    """The average of recent subgradients, and the evaluation that gave the bound ``state.best``."""

    direction: np.ndarray
    multipliers: np.ndarray
    earned: np.ndarray
    state: np.ndarray


def new_ascent(dual: Dual) -> Ascent:
    """An ascent that has taken no step."""
    state = np.zeros(1, _STATE)
    state["best"] = LOWEST
    multipliers = np.zeros_like(dual.multipliers)
    return Ascent(np.zeros(len(multipliers)), multipliers, np.zeros_like(dual.earned), state)


@embedded
def keep_best(ascent: Ascent, dual: Dual, bound: int) -> bool:
    """Count a step, and remember its evaluation if it is the best; True if so."""
    state = ascent.state[0]
    state.steps += 1
    if bound <= state.best and state.steps > 1:
        return False
    state.best = bound
    for k in range(len(dual.multipliers)):
        ascent.multipliers[k] = dual.multipliers[k]
    for i in range(len(dual.earned)):
        ascent.earned[i] = dual.earned[i]
    return True


@embedded
def deflect(ascent: Ascent, dual: Dual, node: Node, share: float) -> float:
    """Mix a `share` of the last subgradient into the direction; the direction's squared length."""
    length, kept = 0.0, 1 - share if ascent.state[0].steps > 1 else 0.0
    for k in relaxed_rows(node):
        latest = dual.subgradient[k] * dual.ranges[k].unit
        ascent.direction[k] = kept * ascent.direction[k] + share * latest
        length += ascent.direction[k] ** 2
    return length


@embedded
def advance(ascent: Ascent, dual: Dual, node: Node, step_size: float) -> None:
    """Move the multipliers by `step_size` times the direction."""
    for k in relaxed_rows(node):
        limits = dual.ranges[k]
        moved = dual.multipliers[k] + step_size * ascent.direction[k] * limits.unit
        dual.multipliers[k] = int(min(max(moved + 0.5, limits.low), limits.high))
