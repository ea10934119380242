"""The bound before any branching: fixed-point costs, first multipliers and their ascent."""

import numpy as np

from assignbench.exact.gap.ascent import Ascent, advance, deflect, keep_best, new_ascent
from assignbench.exact.gap.data import Data
from assignbench.exact.gap.dual import Dual, evaluate, new_dual
from assignbench.exact.gap.node import Node, new_node
from assignbench.instances.standard import MAX_TOTAL
from assignbench.numerics import simd
from assignbench.numerics.jit import kernel

LOGGED_SCALE = 2**12  # coarser multipliers make a certificate's steps shorter, but its tree larger
EVEN_WEIGHT = 0.1  # of each resource in a surrogate, beside its price: more suits the deeper nodes


@kernel
def _ascend(node: Node, dual: Dual, ascent: Ascent, steps: int, pace: float, ceiling: int) -> bool:
    """Take up to `steps` steps; True when the bound has nothing left to gain or passes `ceiling`.

    The step size grows after each new best bound and shrinks by the share `pace` after any other
    step, while the direction averages ever more subgradients.
    """
    simd.keep_small()
    state = ascent.state[0]
    for _ in range(steps):
        better = keep_best(ascent, dual, evaluate(node, dual))
        wrong = 0
        for entry in dual.subgradient:
            wrong += entry != 0
        if state.best > ceiling or wrong == 0:
            return True
        state.step_size *= (1.25 if state.steps < 12 else 1 + pace) if better else 1 - pace
        deflect(ascent, dual, node, max(pace, 1 / (1 + state.steps / 6)))
        advance(ascent, dual, node, state.step_size)
    return False


def too_heavy(data: Data) -> str | None:
    """Why the knapsacks cannot take the instance, if sums of its demands could overflow."""
    tasks = data.cost.shape[1]
    if max(int(data.capacity.max()), -int(data.demand.min())) * tasks < 2**62:
        return None
    return f"the demands have too many digits to add up {tasks:,} of them exactly"


class Root:
    """The Lagrangian bound of a GAP in integers, with its assignment rows and side rows relaxed.

    The multipliers of a `logged` root are short, and price the side rows' exact demands.

    Attributes
    ----------
    ceiling
        No solution costs more.
    scale
        The power of two by which costs and multipliers are multiplied in the kernels.
    units
        What each multiplier is multiplied by in the kernels.
    """

    def __init__(self, data: Data, logged: bool = False) -> None:
        tasks = data.cost.shape[1]
        self.data, self.ceiling = data, data.ceiling
        self.scale = 1 << max(0, (MAX_TOTAL // (tasks * int(data.cost.max()) + 1)).bit_length() - 1)
        if logged:
            widest = int(np.abs(data.demand[1:]).max(initial=0))
            self.scale = min(self.scale, LOGGED_SCALE << widest.bit_length())
        self.node, self.dual = new_node(data, self.scale), new_dual(data, coarse=not logged)
        self.ascent = new_ascent(self.dual)
        self.units = self.scale * np.append(np.ones(tasks), 2.0**self.dual.coarse_bits)
        self._longest_step = 0.0

    @property
    def value(self) -> float:
        """The best Lagrangian bound so far."""
        return int(self.ascent.state["best"][0]) / self.scale

    @property
    def steps(self) -> int:
        """The steps of the ascent so far."""
        return int(self.ascent.state["steps"][0])

    @property
    def multipliers(self) -> np.ndarray:
        """Those that gave `value`: one for each task, and then side rows × agents."""
        return self.ascent.multipliers / self.units

    def scaled(self, multipliers: np.ndarray) -> np.ndarray:
        """The nearest multipliers that the kernels can take."""
        ranges = self.dual.ranges
        return np.clip(multipliers * self.units, ranges["low"], ranges["high"]).astype(np.int64)

    def start_from(self, multipliers: np.ndarray, step_size: float = 0.0) -> None:
        """Begin the ascent at these multipliers."""
        self.dual.multipliers[:] = self.scaled(multipliers)
        self._longest_step = max(step_size * self.scale, 1.0)
        self.ascent.state[0] = (0, 0, self._longest_step)

    def start_from_prices(self, prices: np.ndarray) -> None:
        """Begin between each task's two least priced costs, where L is at least the LP bound."""
        priced = self.data.priced(prices)
        priced.partition(min(1, len(priced) - 1), axis=0)
        least, second = priced[0], priced[min(1, len(priced) - 1)]
        usual = float(np.abs(least).mean())
        regret = np.minimum(second - least, usual)
        step_size = 0.05 * float(regret.mean()) + 1e-4 * usual
        self.start_from(np.append(least + regret / 2, prices[1:]), step_size)

    def ascend(self, steps: int, pace: float = 0.04, precision: float = 0.03) -> bool:
        """Take up to `steps` steps; True once their size is down to `precision` of the longest."""
        ended = _ascend(self.node, self.dual, self.ascent, steps, pace, self.ceiling * self.scale)
        step_size = float(self.ascent.state["step_size"][0])
        self._longest_step = max(self._longest_step, step_size)
        return ended or step_size < precision * self._longest_step

    def enforcing_resources(self, prices: np.ndarray) -> "Root | None":
        """A root whose knapsacks enforce all resources, if more than the first have LP `prices`.

        Its ascent begins at these multipliers. A row that only counts tasks stays priced. None also
        if the bound is lower, as it is where the knapsacks are too long to search.
        """
        data = self.data
        if len(data.demand) == 1:
            return None
        is_resource = (data.demand.min(axis=2) >= 0) & (np.ptp(data.demand, axis=2) > 0)
        if not (is_resource[1:] & (prices[1:] > 0)).any():
            return None
        is_resource[0] = is_resource[1:].any(axis=0)
        worth = (prices * np.abs(data.capacity)).sum(axis=0) + 1e-9
        weights = prices + EVEN_WEIGHT * worth / np.maximum(data.capacity, 1)
        root = Root(data._replace(surrogate=weights * is_resource))
        root.start_from(self.multipliers, self._longest_step / self.scale / 2)
        root.ascend(1)
        return root if root.value >= self.value else None

    def of_part(self, agents: np.ndarray, tasks: np.ndarray) -> "Root":
        """The root of these tasks among these agents, evaluated at the same multipliers."""
        m, n = self.data.cost.shape
        part, multipliers = Root(self.data.part(agents, tasks)), self.multipliers
        part.start_from(np.append(multipliers[tasks], multipliers[n:].reshape(-1, m)[:, agents]))
        part.ascend(1)
        return part
