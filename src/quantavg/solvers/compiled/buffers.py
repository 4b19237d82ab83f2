"""Arithmetic on buffers that are padded to whole vectors, for compiled code."""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from quantavg.arrays import Floats
from quantavg.solvers.compiled.jit import inlined
from quantavg.solvers.compiled.vectors import (
    LANES,
    TAG_ZERO,
    Pointer,
    address,
    advance,
    fma,
    if_greater,
    lane_numbers,
    largest,
    load,
    splat,
    store,
    store_totals,
    tag_of,
    tagged,
    total,
)


@register_jitable
def padded(count: int) -> int:
    return -(-count // LANES) * LANES


@inlined
def aligned(buffer: Floats) -> Pointer:
    """The first address in `buffer` at which a vector lies within one cache line. Allow one vector for it."""
    return advance(address(buffer), -np.int64(buffer.ctypes.data) // 8 % LANES)


@inlined
def copy(source: Pointer, to: Pointer, count: int) -> None:
    for i in range(0, count, LANES):
        store(to, i, load(source, i))


@inlined
def fill(to: Pointer, count: int, value: float) -> None:
    for i in range(0, count, LANES):
        store(to, i, splat(value))


@inlined
def dot(a: Pointer, b: Pointer, count: int) -> float:
    result = splat(0.0)
    for i in range(0, count, LANES):
        result = fma(load(a, i), load(b, i), result)
    return total(result)


@inlined
def dots(table: Pointer, rows: int, values: Pointer, count: int, to: Pointer) -> None:
    """`values` times each of the table's rows of `count`. Four sums run at once, which hides their latency.

    `to` is filled to a multiple of four with copies of the last.
    """
    for r in range(0, rows, 4):
        first, second = advance(table, r * count), advance(table, min(r + 1, rows - 1) * count)
        third, fourth = advance(table, min(r + 2, rows - 1) * count), advance(table, min(r + 3, rows - 1) * count)
        a = b = c = d = splat(0.0)
        for i in range(0, count, LANES):
            value = load(values, i)
            a, b = fma(load(first, i), value, a), fma(load(second, i), value, b)
            c, d = fma(load(third, i), value, c), fma(load(fourth, i), value, d)
        store_totals(to, r, a, b, c, d)


@inlined
def combination(table: Pointer, rows: int, count: int, factors: Pointer, i: int) -> Any:
    """The vector at i of the sum of the table's rows of `count`, each times its factor."""
    result = splat(0.0)
    for r in range(rows):
        result = fma(splat(factors[r]), load(table, r * count + i), result)
    return result


@inlined
def add_multiple(to: Pointer, factor: float, source: Pointer, count: int) -> None:
    for i in range(0, count, LANES):
        store(to, i, fma(splat(factor), load(source, i), load(to, i)))


@inlined
def rescale(values: Pointer, factor: float, count: int) -> None:
    for i in range(0, count, LANES):
        store(values, i, splat(factor) * load(values, i))


@inlined
def larger(a: Any, b: Any) -> Any:
    return if_greater(a, b, a, b)


@inlined
def first_tags() -> Any:
    """The positions of a first vector, as `tagged` takes them. Adding to them counts on."""
    return lane_numbers() + splat(TAG_ZERO)


@inlined
def position_among(values: Pointer, count: int, best: Any, best_tagged: Any) -> int:
    """Index of the largest positive value, or −1, given each lane's largest without and with its tag."""
    top = largest(best)
    at = tag_of(largest(best_tagged))
    if top <= 0.0:
        return -1
    if values[at] != top:  # the tags hid the difference between two values
        for at in range(count):
            if values[at] == top:
                break
    return at


@inlined
def position_of_largest(values: Pointer, count: int) -> int:
    """Index of the largest positive value, or −1."""
    best = splat(0.0)
    best_tagged = splat(0.0)
    counter = first_tags()
    for i in range(0, count, LANES):
        value = load(values, i)
        best, best_tagged = larger(value, best), larger(tagged(value, counter), best_tagged)
        counter = counter + splat(LANES)
    return position_among(values, count, best, best_tagged)


@inlined
def count_below(values: Pointer, length: int, bound: float) -> float:
    count = splat(0.0)
    for i in range(0, length, LANES):
        count = count + if_greater(splat(bound), load(values, i), splat(1.0), splat(0.0))
    return total(count)
