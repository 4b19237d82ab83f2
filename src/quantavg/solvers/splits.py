"""The best least-squares split of a tree's node, among columns drawn at random."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.buffers import larger, padded
from quantavg.solvers.compiled.jit import inlined
from quantavg.solvers.compiled.vectors import (
    LANES,
    Pointer,
    address,
    advance,
    if_greater,
    lane_numbers,
    largest,
    load,
    lowest_bit,
    splat,
    store,
    take_flags,
)

Indices = NDArray[np.int32]
NO_COLUMN = -1
MARGIN = 1.0 - 1e-9  # keeps rounding from deciding between splits that are equally good
GROUP = 8  # columns that go through each stage together, so that no stage waits for its own last writes


class Search(NamedTuple):
    """The training columns in rank order, and buffers. A column's cut r lies after the node's r-th row."""

    ranks: Indices  # (columns, rows)
    rows: Indices  # at each rank
    values: Floats  # likewise
    columns: Ints  # all of them, those drawn for this node first
    state: Ints  # of the random generator
    flags: NDArray[np.int8]  # (GROUP, ranks), all zero between nodes
    cuts: Floats  # (GROUP, 3, cuts): the value; the mass up to there; and the amount up to there, later the gain
    sorted_ranks: Ints


class Node(NamedTuple):
    rows: Pointer  # those drawn, each once
    size: int
    mass: float  # the number of draws
    weights: Pointer  # by row: how often it was drawn
    amounts: Pointer  # by row: that times its y less the node's mean


def prepare_search(columns: Floats, seed: int) -> Search:
    """Prepare the search for a tree's splits, from X transposed."""
    p, n = columns.shape
    order = np.argsort(columns, axis=1, kind="stable").astype(np.int32)
    return Search(
        ranks=np.argsort(order, axis=1).astype(np.int32),
        rows=order,
        values=np.take_along_axis(columns, order, axis=1),
        columns=np.arange(p),
        state=np.array([seed]),
        flags=np.zeros((GROUP, -(-n // 64) * 64), np.int8),
        cuts=np.zeros((GROUP, 3, padded(n) + LANES)),
        sorted_ranks=np.empty(n, np.int64),
    )


@inlined
def _draw_column(s: Search, attempt: int) -> None:
    s.state[0] = s.state[0] * 6364136223846793005 + 1442695040888963407  # Knuth's 64-bit generator
    columns = address(s.columns)
    pick = attempt + ((((s.state[0] >> 33) & 0x7FFFFFFF) * (len(s.columns) - attempt)) >> 31)
    columns[attempt], columns[pick] = columns[pick], columns[attempt]


@inlined
def _row_of(table: NDArray[np.generic], row: int) -> Pointer:
    return advance(address(table), row * table.shape[1])


@inlined
def _cuts(s: Search, slot: int) -> tuple[Pointer, Pointer, Pointer]:
    room = s.cuts.shape[2]
    values = advance(address(s.cuts), 3 * room * slot)
    return values, advance(values, room), advance(values, 2 * room)


@inlined
def _append(
    s: Search, node: Node, j: int, slot: int, rank: int, so_far: tuple[int, float, float]
) -> tuple[int, float, float]:
    """Write the row that has this rank in column j. `so_far` is the count, mass and amount of those before it."""
    values, masses, amounts = _cuts(s, slot)
    at = so_far[0]
    row = _row_of(s.rows, j)[rank]
    mass, amount = so_far[1] + node.weights[row], so_far[2] + node.amounts[row]
    values[at], masses[at], amounts[at] = _row_of(s.values, j)[rank], mass, amount
    return at + 1, mass, amount


@inlined
def _order_by_sorting(s: Search, node: Node, j: int, slot: int) -> None:
    ranks = _row_of(s.ranks, j)
    ordered = address(s.sorted_ranks)
    so_far = (0, 0.0, 0.0)
    for r in range(node.size):
        rank, at = ranks[node.rows[r]], r
        while at > 0 and ordered[at - 1] > rank:
            ordered[at] = ordered[at - 1]
            at -= 1
        ordered[at] = rank
    for r in range(node.size):
        so_far = _append(s, node, j, slot, ordered[r], so_far)


@inlined
def _order_by_flags(s: Search, node: Node, columns: Pointer, count: int) -> None:
    for slot in range(count):
        ranks, flags = _row_of(s.ranks, columns[slot]), _row_of(s.flags, slot)
        for r in range(node.size):
            flags[ranks[node.rows[r]]] = -1
    for slot in range(count):
        j, so_far = columns[slot], (0, 0.0, 0.0)
        for first in range(0, s.flags.shape[1], 64):
            word = take_flags(advance(_row_of(s.flags, slot), first))
            while word:
                so_far = _append(s, node, j, slot, first + lowest_bit(word), so_far)
                word &= word - 1


@inlined
def _best_gain(s: Search, node: Node, slot: int) -> float:
    """Turn the amounts into falls in squared error, and return the greatest; −1 if the column does not vary."""
    values, masses, gains = _cuts(s, slot)
    best = none = splat(-1.0)
    for r in range(0, node.size - 1, LANES):
        left, amount = load(masses, r), load(gains, r)
        gain = amount * amount / (left * (splat(node.mass) - left))
        gain = if_greater(load(values, r + 1), load(values, r), gain, none)
        gain = if_greater(splat(node.size - 1 - r), lane_numbers(), gain, none)
        store(gains, r, gain)
        best = larger(gain, best)
    return largest(best)


@inlined
def _threshold(s: Search, slot: int, gain: float) -> float:
    """Midway across the first cut that reaches `gain`."""
    values, _, gains = _cuts(s, slot)
    r = 0
    while gains[r] < gain * MARGIN:
        r += 1
    middle = 0.5 * values[r] + 0.5 * values[r + 1]
    return middle if middle < values[r + 1] else values[r]


@inlined
def best_split(s: Search, node: Node, tried: int) -> tuple[int, float]:
    """The column, or `NO_COLUMN`, and its threshold. More than `tried` columns are drawn if none of those varies."""
    best, column, threshold, done = -1.0, NO_COLUMN, 0.0, 0
    while done < len(s.columns) and (done < tried or column == NO_COLUMN):
        count = max(min(min(tried, len(s.columns)) - done, GROUP), 1)
        columns = advance(address(s.columns), done)
        for slot in range(count):
            _draw_column(s, done + slot)
        if 8 * node.size * node.size < s.flags.shape[1]:  # few rows among many
            for slot in range(count):
                _order_by_sorting(s, node, columns[slot], slot)
        else:
            _order_by_flags(s, node, columns, count)
        leader = -1
        for slot in range(count):
            gain = _best_gain(s, node, slot)
            better = (gain >= 0.0) & (gain * MARGIN > best)
            best, leader = gain if better else best, slot if better else leader
        if leader >= 0:
            column = columns[leader]
            threshold = _threshold(s, leader, best)
        done += count
    return column, threshold
