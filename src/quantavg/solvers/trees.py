"""Compiled regression trees, and the conditional distribution that a forest of them implies."""

from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats, plain
from quantavg.solvers.compiled.buffers import fill, padded
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import inlined, kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import Pointer, address, advance
from quantavg.solvers.splits import NO_COLUMN, Indices, Node, Search, best_split, prepare_search

LEAF = -1  # stored in pickled forests


class Forest(NamedTuple):
    """Node t is `nodes[t]` = (column, left child, _) with its right child next, or (LEAF, start, stop).

    A leaf holds `rows[tree, start:stop]`: every training row that falls into it, drawn or not.
    """

    roots: Indices
    nodes: Indices
    thresholds: Floats
    rows: Indices


@inlined
def _partition(rows: Pointer, count: int, column: Pointer, threshold: float) -> int:
    """Move the rows at or below the threshold to the front, and return their number."""
    left = 0
    for r in range(count):
        row = rows[r]
        rows[r] = rows[left]
        rows[left] = row
        left += column[row] <= threshold
    return left


@inlined
def _weigh(rows: Pointer, count: int, y: Pointer, weights: Pointer, amounts: Pointer, unsplit: int) -> float:
    """Write the rows' amounts and return their mass, or return zero if the node is to be a leaf."""
    mass, amount, varied = 0.0, 0.0, False
    for r in range(count):
        mass += weights[rows[r]]
        amount += weights[rows[r]] * y[rows[r]]
        varied |= y[rows[r]] != y[rows[0]]
    if mass <= unsplit or not varied:
        return 0.0
    mean = amount / mass
    for r in range(count):
        amounts[rows[r]] = weights[rows[r]] * (y[rows[r]] - mean)
    return mass


@kernel
def _grow(
    X: Floats,
    y: Floats,
    draws: Indices,
    search: Search,
    tried: int,
    unsplit: int,
    numbers: Floats,
    scratch: Indices,
    forest: Forest,
) -> int:
    """Grow one tree for each row of `draws`, on X transposed. Returns the nodes used."""
    n = len(y)
    nodes = forest.nodes
    used = 0
    work = 0.0
    weights = address(numbers)
    amounts = advance(address(numbers), numbers.shape[1])
    drawn = address(scratch)
    spans = advance(drawn, n)  # for each node of the current tree, its part of `drawn`
    for tree in range(len(draws)):
        everyone = advance(address(forest.rows), tree * n)
        draw = advance(address(draws), tree * n)
        size = 0
        fill(weights, n, 0.0)
        for i in range(n):
            weights[draw[i]] += 1.0
        for i in range(n):
            everyone[i] = drawn[size] = i
            size += weights[i] > 0
        root = forest.roots[tree] = used
        nodes[root, 1], nodes[root, 2], spans[0], spans[1] = 0, n, 0, size
        node, used = root, root + 1
        while node < used:
            first, count = spans[2 * (node - root)], spans[2 * (node - root) + 1]
            rows = advance(drawn, first)
            work = polled(work + 20 * tried * (count + n // 64))
            mass = _weigh(rows, count, address(y), weights, amounts, unsplit)
            column = NO_COLUMN
            threshold = 0.0
            if mass:
                column, threshold = best_split(search, Node(rows, count, mass, weights, amounts), tried)
            nodes[node, 0], forest.thresholds[node] = LEAF if column == NO_COLUMN else column, threshold
            if column != NO_COLUMN:
                values = advance(address(X), column * n)
                start = nodes[node, 1]
                stop = nodes[node, 2]
                left = _partition(rows, count, values, threshold)
                cut = start + _partition(advance(everyone, start), stop - start, values, threshold)
                nodes[node, 1], child = used, 2 * (used - root)
                nodes[used, 1], nodes[used, 2], nodes[used + 1, 1], nodes[used + 1, 2] = start, cut, cut, stop
                spans[child], spans[child + 1] = first, left
                spans[child + 2], spans[child + 3] = first + left, count - left
                used += 2
            node += 1
    return used


def grow_forest(X: Floats, y: Floats, draws: Indices, *, tried: int, unsplit: int, seed: int) -> Forest:
    """A tree for each row of `draws`. It tries `tried` columns a split, and splits nodes of over `unsplit` draws."""
    trees, n = draws.shape
    columns = np.array(X.T, order="C")
    capacity = 2 * draws.size
    check_sizes(len(X) == len(y) == n and draws.min() >= 0 and draws.max() < n)
    forest = Forest(
        np.empty(trees, np.int32), np.empty((capacity, 3), np.int32), np.empty(capacity), np.empty((trees, n), np.int32)
    )
    scratch = np.empty((2, padded(n))), np.empty(5 * n, np.int32)
    used = _grow(columns, plain(y), draws, prepare_search(columns, seed), tried, unsplit, *scratch, forest)
    return forest._replace(nodes=forest.nodes[:used].copy(), thresholds=forest.thresholds[:used].copy())


@kernel
def add_leaf_weights(forest: Forest, columns: Floats, scratch: Indices, weights: Floats) -> None:
    """Give each new row, from each tree, a mass of one spread over the training rows in its leaf.

    `columns` is the new rows' X transposed, and `scratch` has four numbers for each. They descend a tree together.
    """
    (count, n), nodes = weights.shape, forest.nodes
    check_sizes(forest.rows.shape == (len(forest.roots), n) and columns.shape[1] == count and len(scratch) >= 4 * count)
    rows, waiting, work = address(scratch), advance(address(scratch), count), 0.0  # waiting: a node and its rows' range
    for i in range(count):
        rows[i] = i
    for tree in range(len(forest.roots) if count else 0):
        work = polled(work + 100 * count)
        members = advance(address(forest.rows), tree * n)
        waiting[0], waiting[1], waiting[2], top = forest.roots[tree], 0, count, 3
        while top:
            top -= 3
            node, first, stop = waiting[top], waiting[top + 1], waiting[top + 2]
            while nodes[node, 0] != LEAF:
                check_sizes(nodes[node, 0] < len(columns))
                values = advance(address(columns), nodes[node, 0] * count)
                child = nodes[node, 1]
                cut = first + _partition(advance(rows, first), stop - first, values, forest.thresholds[node])
                if first < cut < stop:
                    waiting[top], waiting[top + 1], waiting[top + 2] = child + 1, cut, stop
                    top += 3
                node, stop = (child, cut) if first < cut else (child + 1, stop)
            leaf = advance(members, nodes[node, 1])
            size = nodes[node, 2] - nodes[node, 1]
            for i in range(first, stop):
                row_weights = advance(address(weights), rows[i] * n)
                for r in range(size):
                    row_weights[leaf[r]] += 1.0 / size
