"""Arithmetic on buffers that are padded to whole vectors, for compiled code."""

from quantavg.solvers.jit import inlined
from quantavg.solvers.vectors import LANES, Pointer, fma, if_greater, lane_numbers, largest, load, splat, store, total


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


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
def add_multiple(to: Pointer, factor: float, source: Pointer, count: int) -> None:
    for i in range(0, count, LANES):
        store(to, i, fma(splat(factor), load(source, i), load(to, i)))


@inlined
def rescale(values: Pointer, factor: float, count: int) -> None:
    for i in range(0, count, LANES):
        store(values, i, splat(factor) * load(values, i))


@inlined
def position_of_largest(values: Pointer, count: int) -> int:
    """Index of the largest positive value, or −1."""
    best, where, index = splat(0.0), splat(-1.0), lane_numbers()
    for i in range(0, count, LANES):
        value = load(values, i)
        where = if_greater(value, best, index, where)
        best = if_greater(value, best, value, best)
        index = index + splat(LANES)
    return int(largest(if_greater(splat(largest(best)), best, splat(-1.0), where)))
