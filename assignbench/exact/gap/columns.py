"""A pool of recent packings for each agent, and subgradient steps on the model that they make.

Taking each agent's best packing in the pool is many times quicker than solving its knapsack, so a
node takes several such steps between two evaluations of the bound, each of which adds to the pool.
The model only chooses multipliers: nothing here can make a proof wrong.
"""

from typing import NamedTuple

import numpy as np

from assignbench.exact.gap.data import Data
from assignbench.exact.gap.dual import Dual, price_position, profit_of
from assignbench.exact.gap.node import Node, free_tasks, relaxed_rows
from assignbench.numerics import simd
from assignbench.numerics.jit import embedded, inner, int64

SLOTS = 32  # packings for each agent, as the bits of a uint32
HALF = SLOTS // 2
TERMS_A_TASK = 40  # the model has space for so many terms, and leaves out any more
STEPS = 13  # between two evaluations: more save evaluations, until they outrun the model
MOMENTUM = 0.8  # the share of the direction that a step keeps: more zigzags less, but turns late
DAMPING = 0.012  # for each free task: more shortens the steps along a short direction
UNFIT = -1e20  # the value of a packing, for each unit of overload
VALUE, WINS, AGE = 0, 1, 2
MOVE, DIRECTION, SUBGRADIENT, CONSTANT, LOWEST = range(5)


class Pool(NamedTuple):
    """The packings, and the model for the current node and multipliers.

    A move x of the multipliers changes L by about x·constant − Σ_i max_s (value[i, s] + Σ_t
    slope[t, s]·x[position[t]]), where t runs over agent i's terms: its tasks and side rows.

    Attributes
    ----------
    members
        Agents × tasks: bit s says that packing s holds the task.
    slots
        For each agent and packing: its `VALUE`, its `WINS` at this node, and its `AGE`.
    ends
        Agent i's terms are those from ``ends[i]`` up to ``ends[i + 1]``.
    vectors
        For each multiplier: `MOVE`, `DIRECTION`, `SUBGRADIENT`, `CONSTANT` and the `LOWEST` move.
    """

    members: np.ndarray
    slots: np.ndarray
    winner: np.ndarray
    ends: np.ndarray
    position: np.ndarray
    slope: np.ndarray
    vectors: np.ndarray
    amount: np.ndarray
    sums: np.ndarray
    sum_bits: np.ndarray


def new_pool(data: Data) -> Pool:
    """A pool of empty packings."""
    (m, n), prices = data.cost.shape, data.capacity[1:].size
    terms, sums = n * min(m, TERMS_A_TASK) + prices + 1, simd.padded(SLOTS)
    return Pool(
        members=np.zeros((m, n), np.uint32),
        slots=simd.padded(3, m, SLOTS),
        winner=np.empty(m, np.uint32),
        ends=np.zeros(m + 1, np.uint32),
        position=np.empty(terms, np.uint32),
        slope=simd.aligned(terms * SLOTS, np.float32).reshape(terms, SLOTS),
        vectors=simd.padded(5, n + prices),
        amount=np.empty(n, np.float32),
        sums=sums,
        sum_bits=sums.view(np.int32),
    )


@embedded
def begin_node(pool: Pool) -> None:
    """Forget the last node's direction and wins."""
    for k in range(pool.vectors.shape[1]):
        pool.vectors[DIRECTION, k] = 0
    for i in range(len(pool.members)):
        for s in range(SLOTS):
            pool.slots[WINS, i, s] = 0


@embedded
def _add_up(pool: Pool, i: int, end: int, amount: np.ndarray) -> None:
    """Set `sums` to each packing's value, plus its slopes times the `amount` at their positions."""
    for s in range(0, HALF, simd.STEP):
        low = simd.load(pool.slots, (VALUE, i, s))
        high = simd.load(pool.slots, (VALUE, i, s + HALF))
        for t in range(pool.ends[i], np.uint32(end)):
            factor = amount[pool.position[t]]
            low = low + simd.load(pool.slope, (t, s)) * factor
            high = high + simd.load(pool.slope, (t, s + HALF)) * factor
        simd.store(pool.sums, (s,), low)
        simd.store(pool.sums, (s + HALF,), high)


@embedded
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for s in range(0, len(source), simd.STEP):
        simd.store(target, (s,), simd.load(source, (s,)))


@embedded
def _greatest(pool: Pool) -> int:
    """The slot of the greatest sum. It is found among integers, which vectorises."""
    best = np.int32(-(2**31))
    for s in range(SLOTS):
        bits = pool.sum_bits[s]
        ordered = np.int32(bits ^ (bits >> 31 & 0x7FFFFFFF))
        best = max(best, np.int32(ordered & -SLOTS | s))
    return int64(best & (SLOTS - 1))


@embedded
def _list_tasks(pool: Pool, node: Node, dual: Dual, i: int) -> tuple[int, float]:
    """Write the agent's tasks as terms, with profits in `amount`; their end, and what it earns."""
    end, earned = np.uint64(pool.ends[i]), 0.0
    last = np.uint64(len(pool.position) - 1 - (len(node.order) - len(node.agent)))
    for j in node.tasks[i, : node.counts[i]]:
        profit = profit_of(node, dual, dual.multipliers, i, j)
        packed = dual.packed[i, j] = dual.packed[i, j] & (profit > 0)
        pool.position[end], pool.amount[j] = j, profit
        earned += packed * profit
        end += np.uint64((packed | (pool.members[i, j] != 0)) & (end < last))
    for t in range(pool.ends[i], np.uint32(end)):
        members = pool.members[i, pool.position[t]]
        for s in range(SLOTS):
            pool.slope[t, s] = np.int32(members >> s & 1)
    return int64(end), earned


@embedded
def _add_packing(pool: Pool, node: Node, dual: Dual, i: int, end: int) -> int:
    """Put the agent's last packing, with its assigned tasks, in place of the longest unused."""
    age = pool.slots[AGE, i]
    _copy(age, pool.sums)
    slot = _greatest(pool)
    members, bit = pool.members[i], np.uint32(1 << slot)
    for j in range(len(members)):
        members[j] &= ~bit
    for j in node.order[node.state[0].end :]:
        members[j] |= bit * (node.agent[j] == i)
    for t in range(pool.ends[i], np.uint32(end)):
        packed = dual.packed[i, pool.position[t]]
        members[pool.position[t]] |= bit * packed
        pool.slope[t, slot] = packed
    pool.slots[WINS, i, slot] = age[slot] = 0
    return slot


@embedded
def _add_up_loads(pool: Pool, node: Node, r: int, i: int, end: int) -> None:
    for t in range(pool.ends[i], np.uint32(end)):
        pool.amount[pool.position[t]] = node.demand[r, i, pool.position[t]]
    _add_up(pool, i, end, pool.amount)


@embedded
def _model_agent(pool: Pool, node: Node, dual: Dual, i: int) -> None:
    """Write the agent's terms, and as values its packings' profits less the best."""
    end, earned = _list_tasks(pool, node, dual, i)
    value, profit = pool.slots[VALUE, i], pool.slope[-1]
    for s in range(0, SLOTS, simd.STEP):
        simd.store(value, (s,), simd.single(0.0))
        simd.store(pool.slots, (AGE, i, s), simd.load(pool.slots, (AGE, i, s)) + np.float32(1))
    _add_up(pool, i, end, pool.amount)
    for s in range(0, SLOTS, simd.STEP):
        simd.store(profit, (s,), simd.load(pool.sums, (s,)) - np.float32(earned))
    for r in range(len(node.residual)):
        if r == 0 or dual.surrogate[r, i]:
            _add_up_loads(pool, node, r, i, end)
            for s in range(0, SLOTS, simd.STEP):
                overload = simd.load(pool.sums, (s,)) - np.float32(node.residual[r, i])
                simd.store(profit, (s,), min(simd.load(profit, (s,)), overload * np.float32(UNFIT)))
    _copy(profit, pool.sums)
    if profit[_greatest(pool)] < -1e-6 * earned:
        profit[_add_packing(pool, node, dual, i, end)] = 0
    t = end
    for r in range(1, len(node.residual)):
        k = pool.position[t] = price_position(node, r, i)
        if dual.ranges[k].high:
            _add_up_loads(pool, node, r, i, end)
            unit = dual.ranges[k].unit / (1 << dual.coarse_bits[r - 1, i])
            for s in range(SLOTS):
                pool.slope[t, s] = (node.residual[r, i] - pool.sums[s]) * unit
            t += 1
    _copy(profit, value)
    pool.ends[i + 1] = t


@inner
def build_model(pool: Pool, node: Node, dual: Dual) -> None:
    """Add the packings of the last evaluation, and make the model around its multipliers."""
    simd.keep_small()
    vectors = pool.vectors
    for k in range(vectors.shape[1]):
        vectors[MOVE, k] = vectors[CONSTANT, k] = 0
    for j in free_tasks(node):
        vectors[CONSTANT, j] = 1
    for k in relaxed_rows(node):
        vectors[LOWEST, k] = (dual.ranges[k].low - dual.multipliers[k]) / dual.ranges[k].unit
    for i in range(len(node.counts)):
        _model_agent(pool, node, dual, i)


@embedded
def _find_subgradient(pool: Pool) -> None:
    move, subgradient = pool.vectors[MOVE], pool.vectors[SUBGRADIENT]
    _copy(pool.vectors[CONSTANT], subgradient)
    for i in range(len(pool.members)):
        _add_up(pool, i, pool.ends[i + 1], move)
        pool.winner[i] = _greatest(pool)
    for i, slot in enumerate(pool.winner):
        pool.slots[AGE, i, slot] = 0
        pool.slots[WINS, i, slot] += np.float32(1)
        for t in range(pool.ends[i], pool.ends[i + 1]):
            subgradient[pool.position[t]] -= pool.slope[t, slot]


@embedded
def _deflect(vectors: np.ndarray) -> float:
    """Mix the subgradient into the direction, but not to below `LOWEST`; its squared length."""
    squares = simd.single(0.0)
    for k in range(0, vectors.shape[1], simd.STEP):
        direction = simd.load(vectors, (DIRECTION, k)) * np.float32(MOMENTUM)
        direction = direction + simd.load(vectors, (SUBGRADIENT, k)) * np.float32(1 - MOMENTUM)
        direction = max(direction, simd.load(vectors, (LOWEST, k)) - simd.load(vectors, (MOVE, k)))
        simd.store(vectors, (DIRECTION, k), direction)
        squares = squares + direction * direction
    return simd.total(squares)


@inner
def step_on_model(pool: Pool, node: Node, dual: Dual, rise: float) -> None:
    """Move the multipliers by steps that each aim to raise L by `rise`."""
    simd.keep_small()
    vectors, damping = pool.vectors, 1 + DAMPING * (node.state[0].end - node.state[0].first)
    for _ in range(STEPS):
        _find_subgradient(pool)
        size = np.float32(rise / (_deflect(vectors) + damping))
        for k in range(0, vectors.shape[1], simd.STEP):
            move = simd.load(vectors, (MOVE, k)) + simd.load(vectors, (DIRECTION, k)) * size
            simd.store(vectors, (MOVE, k), max(move, simd.load(vectors, (LOWEST, k))))
    for k in relaxed_rows(node):
        limits = dual.ranges[k]
        moved = dual.multipliers[k] + float(vectors[MOVE, k]) * limits.unit + 0.5
        dual.multipliers[k] = int(min(moved, limits.high) if moved > limits.low else limits.low)


@embedded
def find_usage(pool: Pool, i: int, tasks: np.ndarray, usage: np.ndarray) -> None:
    """Write for these tasks the share of the node's steps in which the agent packed them."""
    held, steps = pool.slope[-1], np.float32(1e-9)
    for s in range(SLOTS):
        steps += pool.slots[WINS, i, s]
    for j in tasks:
        members, total = pool.members[i, j], simd.single(0.0)
        for s in range(SLOTS):
            held[s] = np.int32(members >> s & 1)
        for s in range(0, SLOTS, simd.STEP):
            total = total + simd.load(held, (s,)) * simd.load(pool.slots, (WINS, i, s))
        usage[j] = simd.total(total) / steps
