"""Compiled regression trees, and the conditional distribution that a forest of them implies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quantavg.arrays import Floats
from quantavg.solvers.interrupts import polled
from quantavg.solvers.jit import helper, inlined, kernel
from quantavg.solvers.vectors import Pointer, address, advance, lowest_bit

Indices = NDArray[np.int32]
LEAF = -1


class Forest(NamedTuple):
    """Node t is `nodes[t]` = (column, left child, _) with its right child next, or (LEAF, start, stop).

    A leaf holds `rows[tree, start:stop]`: every training row that falls into it, drawn or not.
    """

    roots: Indices
    nodes: Indices
    thresholds: Floats
    rows: Indices


@inlined
def _order_node(ranks: Pointer, rows: Pointer, count: int, bits: Pointer, words: int, to: Pointer) -> None:
    """Write the ranks of a node's rows in rising order."""
    if count * count < 4 * words:
        for r in range(count):
            rank, at = ranks[rows[r]], r
            while at > 0 and to[at - 1] > rank:
                to[at] = to[at - 1]
                at -= 1
            to[at] = rank
        return
    for r in range(count):
        rank = ranks[rows[r]]
        bits[rank >> 6] |= 1 << (rank & 63)
    at = 0
    for w in range(words):
        word, bits[w] = bits[w], 0
        while word:
            to[at] = (w << 6) + lowest_bit(word)
            word &= word - 1
            at += 1


@helper
def _partition(rows: Pointer, count: int, column: Pointer, threshold: float) -> int:
    """Move the rows at or below the threshold to the front, and return their number."""
    left = 0
    for r in range(count):
        row = rows[r]
        rows[r] = rows[left]
        rows[left] = row
        left += column[row] <= threshold
    return left


@kernel
def _grow(
    X: Floats,
    y: Floats,
    order: Indices,
    ranks: Indices,
    counts: Floats,
    tried: int,
    unsplit: int,
    state: int,
    scratch: NDArray[np.int64],
    drawn: Indices,
    forest: Forest,
) -> int:
    """Grow one tree for each row of `counts`, the times each row was drawn. Returns the nodes used."""
    (p, n), nodes, used = X.shape, forest.nodes, 0
    words = (n + 63) // 64
    bits = address(scratch)
    ordered, columns = advance(bits, words), advance(bits, words + n)
    spans = advance(columns, p)  # for each node of the current tree, its part of `drawn`
    work = 0.0
    for j in range(p):
        columns[j] = j
    for tree in range(len(counts)):
        weight, everyone = advance(address(counts), tree * n), advance(address(forest.rows), tree * n)
        size = 0
        for i in range(n):
            everyone[i] = drawn[size] = i
            size += weight[i] > 0
        root = forest.roots[tree] = used
        nodes[root, 1], nodes[root, 2], spans[0], spans[1] = 0, n, 0, size
        node, used = root, root + 1
        while node < used:
            first, count = spans[2 * (node - root)], spans[2 * (node - root) + 1]
            rows, work = advance(address(drawn), first), polled(work + 20 * tried * (count + words))
            mass, amount, varied = 0.0, 0.0, False
            for r in range(count):
                mass += weight[rows[r]]
                amount += weight[rows[r]] * y[rows[r]]
                varied |= y[rows[r]] != y[rows[0]]
            best, column, threshold, mean = -1.0, LEAF, 0.0, amount / mass
            for attempt in range(p if mass > unsplit and varied else 0):
                if attempt >= tried and column != LEAF:
                    break
                state = state * 6364136223846793005 + 1442695040888963407  # Knuth's 64-bit generator
                pick = attempt + ((((state >> 33) & 0x7FFFFFFF) * (p - attempt)) >> 31)
                columns[attempt], columns[pick] = columns[pick], columns[attempt]
                j = columns[attempt]
                values, by_rank = advance(address(X), j * n), advance(address(order), j * n)
                _order_node(advance(address(ranks), j * n), rows, count, bits, words, ordered)
                left_mass, left_sum, leader, at = 0.0, 0.0, best, -1
                row = by_rank[ordered[0]]
                for r in range(1, count):
                    left_mass += weight[row]
                    left_sum += weight[row] * (y[row] - mean)
                    following = by_rank[ordered[r]]
                    gain = left_sum * left_sum / (left_mass * (mass - left_mass))
                    # The margin keeps rounding from deciding between splits that are equally good.
                    better = (values[following] > values[row]) & (gain * (1.0 - 1e-9) > leader)
                    leader, at, row = gain if better else leader, r if better else at, following
                if at > 0:
                    low, high = values[by_rank[ordered[at - 1]]], values[by_rank[ordered[at]]]
                    middle = 0.5 * low + 0.5 * high
                    best, column, threshold = leader, j, middle if middle < high else low
            nodes[node, 0], forest.thresholds[node] = column, threshold
            if column != LEAF:
                values, start, stop = advance(address(X), column * n), nodes[node, 1], nodes[node, 2]
                left = _partition(rows, count, values, threshold)
                cut = start + _partition(advance(everyone, start), stop - start, values, threshold)
                nodes[node, 1], child = used, 2 * (used - root)
                nodes[used, 1], nodes[used, 2], nodes[used + 1, 1], nodes[used + 1, 2] = start, cut, cut, stop
                spans[child], spans[child + 1] = first, left
                spans[child + 2], spans[child + 3] = first + left, count - left
                used += 2
            node += 1
    return used


def grow_forest(X: Floats, y: Floats, counts: Floats, tried: int, unsplit: int, seed: int) -> Forest:
    """Least-squares trees that try `tried` columns a split and leave nodes of `unsplit` draws or fewer."""
    (n, p), trees = X.shape, len(counts)
    columns = np.array(X.T, order="C")
    order = np.argsort(columns, axis=1, kind="stable").astype(np.int32)
    ranks = np.argsort(order, axis=1).astype(np.int32)
    capacity = 2 * np.count_nonzero(counts)
    forest = Forest(
        np.empty(trees, np.int32), np.empty((capacity, 3), np.int32), np.empty(capacity), np.empty((trees, n), np.int32)
    )
    scratch = np.zeros(6 * n + p + 8, np.int64), np.empty(n + 1, np.int32)
    used = _grow(columns, np.array(y), order, ranks, counts, tried, unsplit, seed, *scratch, forest)
    return forest._replace(nodes=forest.nodes[:used].copy(), thresholds=forest.thresholds[:used].copy())


@kernel
def add_leaf_weights(forest: Forest, X: Floats, reached: Indices, weights: Floats) -> None:
    """Give each new row, from each tree, a mass of one spread over the training rows in its leaf."""
    nodes, thresholds = forest.nodes, forest.thresholds
    work = 0.0
    for tree in range(len(forest.roots)):
        work = polled(work + 100 * len(X))
        for i in range(len(X)):
            reached[i] = forest.roots[tree]
        descending = True
        while descending:  # all rows a level at a time, so that their memory reads overlap
            descending = False
            for i in range(len(X)):
                node = reached[i]
                column = nodes[node, 0]
                child = nodes[node, 1] + (X[i, max(column, 0)] > thresholds[node])
                reached[i] = node if column == LEAF else child
                descending |= column != LEAF
        for i in range(len(X)):
            start, stop = nodes[reached[i], 1], nodes[reached[i], 2]
            for r in range(start, stop):
                weights[i, forest.rows[tree, r]] += 1.0 / (stop - start)
