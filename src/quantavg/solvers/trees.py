"""Compiled regression trees, and the conditional distribution that a forest of them implies."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quantavg.arrays import Floats, Ints
from quantavg.solvers.buffers import fill, padded
from quantavg.solvers.interrupts import polled
from quantavg.solvers.jit import inlined, kernel
from quantavg.solvers.splits import MARGIN, Column, Cuts, Node, best_gain, threshold_at
from quantavg.solvers.vectors import LANES, Pointer, address, advance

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
def _partition(rows: Pointer, count: int, column: Pointer, threshold: float) -> int:
    """Move the rows at or below the threshold to the front, and return their number."""
    left = 0
    for r in range(count):
        row = rows[r]
        rows[r] = rows[left]
        rows[left] = row
        left += column[row] <= threshold
    return left


class _Table(NamedTuple):
    """The training data, column by column."""

    X: Floats
    y: Floats
    ranks: Indices
    order: Indices
    ordered: Floats


@inlined
def _column(table: _Table, j: int) -> Column:
    at = j * len(table.y)
    return Column(
        advance(address(table.ranks), at), advance(address(table.order), at), advance(address(table.ordered), at)
    )


@inlined
def _cuts(buffers: Pointer, which: int, room: int, ranks: Pointer, flags: Pointer, words: int) -> Cuts:
    values = advance(buffers, 3 * room * which)
    return Cuts(values, advance(values, room), advance(values, 2 * room), ranks, flags, words)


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
    table: _Table,
    draws: Indices,
    tried: int,
    unsplit: int,
    state: int,
    numbers: Floats,
    scratch: Ints,
    flags: NDArray[np.int8],
    drawn: Indices,
    forest: Forest,
) -> int:
    """Grow one tree for each row of `draws`. Returns the nodes used."""
    (p, n), nodes, used = table.X.shape, forest.nodes, 0
    words, room = (n + 63) // 64, numbers.shape[1]
    weights, amounts = address(numbers), advance(address(numbers), room)
    ranks, columns = address(scratch), advance(address(scratch), n)
    spans = advance(columns, p)  # for each node of the current tree, its part of `drawn`
    buffers = advance(amounts, room)  # two sets: one holds the cuts of the best column so far
    work = 0.0
    for j in range(p):
        columns[j] = j
    for tree in range(len(draws)):
        everyone, draw, size = advance(address(forest.rows), tree * n), advance(address(draws), tree * n), 0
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
            rows, work = advance(address(drawn), first), polled(work + 20 * tried * (count + words))
            mass = _weigh(rows, count, address(table.y), weights, amounts, unsplit)
            best, column, free = -1.0, LEAF, 0
            for attempt in range(p if mass else 0):
                if attempt >= tried and column != LEAF:
                    break
                state = state * 6364136223846793005 + 1442695040888963407  # Knuth's 64-bit generator
                pick = attempt + ((((state >> 33) & 0x7FFFFFFF) * (p - attempt)) >> 31)
                columns[attempt], columns[pick] = columns[pick], columns[attempt]
                j, cuts = columns[attempt], _cuts(buffers, free, room, ranks, address(flags), words)
                gain = best_gain(Node(rows, count, mass, weights, amounts), _column(table, j), cuts)
                better = (gain >= 0.0) & (gain * MARGIN > best)
                best, column, free = gain if better else best, j if better else column, free ^ better
            nodes[node, 0], forest.thresholds[node] = column, 0.0
            if column != LEAF:
                threshold = threshold_at(_cuts(buffers, 1 - free, room, ranks, address(flags), words), best)
                values, start, stop = advance(address(table.X), column * n), nodes[node, 1], nodes[node, 2]
                left = _partition(rows, count, values, threshold)
                cut = start + _partition(advance(everyone, start), stop - start, values, threshold)
                nodes[node, 1], forest.thresholds[node], child = used, threshold, 2 * (used - root)
                nodes[used, 1], nodes[used, 2], nodes[used + 1, 1], nodes[used + 1, 2] = start, cut, cut, stop
                spans[child], spans[child + 1] = first, left
                spans[child + 2], spans[child + 3] = first + left, count - left
                used += 2
            node += 1
    return used


def grow_forest(X: Floats, y: Floats, draws: Indices, *, tried: int, unsplit: int, seed: int) -> Forest:
    """A tree for each row of `draws`. It tries `tried` columns a split, and splits nodes of over `unsplit` draws."""
    (n, p), trees = X.shape, len(draws)
    columns = np.array(X.T, order="C")
    order = np.argsort(columns, axis=1, kind="stable").astype(np.int32)
    table = _Table(columns, np.array(y), np.argsort(order, axis=1).astype(np.int32), order, np.sort(columns, axis=1))
    capacity = 2 * draws.size
    forest = Forest(
        np.empty(trees, np.int32), np.empty((capacity, 3), np.int32), np.empty(capacity), np.empty((trees, n), np.int32)
    )
    numbers, scratch = np.zeros((8, padded(n) + LANES)), np.empty(5 * n + p + 8, np.int64)
    flags, drawn = np.zeros(n + 64, np.int8), np.empty(n + 1, np.int32)
    used = _grow(table, draws, tried, unsplit, seed, numbers, scratch, flags, drawn, forest)
    return forest._replace(nodes=forest.nodes[:used].copy(), thresholds=forest.thresholds[:used].copy())


@kernel
def add_leaf_weights(forest: Forest, columns: Floats, scratch: Indices, weights: Floats) -> None:
    """Give each new row, from each tree, a mass of one spread over the training rows in its leaf.

    `columns` is the new rows' X transposed, and `scratch` has four numbers for each. They descend a tree together.
    """
    (count, n), nodes = weights.shape, forest.nodes
    rows, waiting, work = address(scratch), advance(address(scratch), count), 0.0  # waiting: a node and its rows' range
    for i in range(count):
        rows[i] = i
    for tree in range(len(forest.roots)):
        work = polled(work + 100 * count)
        members = advance(address(forest.rows), tree * n)
        waiting[0], waiting[1], waiting[2], top = forest.roots[tree], 0, count, 3
        while top:
            top -= 3
            node, first, stop = waiting[top], waiting[top + 1], waiting[top + 2]
            while nodes[node, 0] != LEAF:
                values, child = advance(address(columns), nodes[node, 0] * count), nodes[node, 1]
                cut = first + _partition(advance(rows, first), stop - first, values, forest.thresholds[node])
                if first < cut < stop:
                    waiting[top], waiting[top + 1], waiting[top + 2] = child + 1, cut, stop
                    top += 3
                node, stop = (child, cut) if first < cut else (child + 1, stop)
            leaf, size = advance(members, nodes[node, 1]), nodes[node, 2] - nodes[node, 1]
            for i in range(first, stop):
                own = advance(address(weights), rows[i] * n)
                for r in range(size):
                    own[leaf[r]] += 1.0 / size
