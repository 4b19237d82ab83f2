"""The best least-squares split of a tree's node on one column."""

from typing import NamedTuple

from quantavg.solvers.buffers import larger
from quantavg.solvers.jit import inlined
from quantavg.solvers.vectors import (
    LANES,
    Pointer,
    advance,
    if_greater,
    largest,
    load,
    lowest_bit,
    splat,
    store,
    take_flags,
)

MARGIN = 1.0 - 1e-9  # keeps rounding from deciding between splits that are equally good


class Column(NamedTuple):
    ranks: Pointer  # of each row
    rows: Pointer  # at each rank
    values: Pointer  # at each rank


class Node(NamedTuple):
    rows: Pointer  # those drawn, each once
    size: int
    mass: float  # the number of draws
    weights: Pointer  # by row: how often it was drawn
    amounts: Pointer  # by row: that times its y less the node's mean


class Cuts(NamedTuple):
    """Buffers for the node's rows in a column's order. Cut r lies after row r."""

    values: Pointer
    mass: Pointer  # up to the cut
    gain: Pointer  # at first, the amount up to the cut
    ranks: Pointer
    flags: Pointer  # a byte for each rank; all zero between calls
    words: int  # of 64 flags


@inlined
def _append(
    node: Node, column: Column, cuts: Cuts, rank: int, so_far: tuple[int, float, float]
) -> tuple[int, float, float]:
    """Write the next row in the order. `so_far` is the count, mass and amount of those before it."""
    at, row = so_far[0], column.rows[rank]
    mass, amount = so_far[1] + node.weights[row], so_far[2] + node.amounts[row]
    cuts.values[at], cuts.mass[at], cuts.gain[at] = column.values[rank], mass, amount
    return at + 1, mass, amount


@inlined
def _accumulate(node: Node, column: Column, cuts: Cuts) -> None:
    so_far = 0, 0.0, 0.0
    if node.size * node.size < 8 * cuts.words:  # few rows among many: sorting beats reading all the flags
        for r in range(node.size):
            rank, at = column.ranks[node.rows[r]], r
            while at > 0 and cuts.ranks[at - 1] > rank:
                cuts.ranks[at] = cuts.ranks[at - 1]
                at -= 1
            cuts.ranks[at] = rank
        for r in range(node.size):
            so_far = _append(node, column, cuts, cuts.ranks[r], so_far)
        return
    for r in range(node.size):
        cuts.flags[column.ranks[node.rows[r]]] = -1
    for w in range(cuts.words):
        word = take_flags(advance(cuts.flags, 64 * w))
        while word:
            so_far = _append(node, column, cuts, (w << 6) + lowest_bit(word), so_far)
            word &= word - 1


@inlined
def best_gain(node: Node, column: Column, cuts: Cuts) -> float:
    """Fill in the cuts, and return the greatest fall in squared error; −1 if the column does not vary."""
    _accumulate(node, column, cuts)
    store(cuts.values, node.size, splat(cuts.values[0]))
    best = none = splat(-1.0)
    for r in range(0, node.size - 1, LANES):
        left, amount = load(cuts.mass, r), load(cuts.gain, r)
        gain = amount * amount / (left * (splat(node.mass) - left))
        gain = if_greater(load(cuts.values, r + 1), load(cuts.values, r), gain, none)
        store(cuts.gain, r, gain)
        best = larger(gain, best)
    return largest(best)


@inlined
def threshold_at(cuts: Cuts, gain: float) -> float:
    """Midway across the first cut that reaches `gain`."""
    r = 0
    while cuts.gain[r] < gain * MARGIN:
        r += 1
    low, high = cuts.values[r], cuts.values[r + 1]
    middle = 0.5 * low + 0.5 * high
    return middle if middle < high else low
