"""Vectors of eight doubles and raw pointers for Numba.

The simplex spends its time in loops over a hundred or so numbers, where the set-up of an automatically
vectorised loop costs as much as the loop. These primitives emit portable LLVM vector code instead; LLVM
maps it to whatever the processor has. Nothing checks bounds: every buffer is padded to whole vectors.
Bytes are taken to be in little-endian order, as on x86-64 and ARM.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # called without its first argument

LANES = 8
TAG_ZERO = 2.0**52  # a whole number added to it stands in the last bits
Pointer = Any  # in annotations: the address of a float64 or int64 buffer

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float64x8")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


vector = VectorType()


def _emit(signature: Any, build: Callable[..., Any]) -> Any:
    return signature, lambda context, builder, _, arguments: build(builder, *arguments)


def _at(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64"), arguments)


def _shuffle(builder: Any, value: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_INDEX, LANES), lanes))


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for distance in (4, 2, 1):
        value = combine(value, _shuffle(builder, value, [lane ^ distance for lane in range(LANES)]))
    return builder.extract_element(value, _INDEX(0))


def _select(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), yes, no)


@intrinsic
def address(_: Any, array: Any) -> Any:
    """Pointer to a contiguous array. It does not keep the array alive: use it on arguments only."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(signature.args[0])(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), build


@intrinsic
def advance(_: Any, pointer: Any, offset: Any) -> Any:
    return _emit(pointer(pointer, types.intp), lambda builder, p, i: builder.gep(p, [i]))


@intrinsic
def load(_: Any, pointer: Any, offset: Any) -> Any:
    return _emit(vector(pointer, types.intp), lambda builder, p, i: builder.load(_at(builder, p, i), align=8))


@intrinsic
def store(_: Any, pointer: Any, offset: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _at(builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.none(pointer, types.intp, vector), build


@intrinsic
def store_apart(_: Any, pointer: Any, stride: Any, value: Any) -> Any:
    """Store the lanes `stride` doubles apart."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        at, step, lanes = arguments
        for lane in range(LANES):
            builder.store(builder.extract_element(lanes, _INDEX(lane)), at)
            at = builder.gep(at, [step])
        return context.get_dummy_value()

    return types.none(pointer, types.intp, vector), build


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def build(builder: Any, number: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), number, _INDEX(0))
        return _shuffle(builder, first, [0] * LANES)

    return _emit(vector(types.float64), build)


@intrinsic
def lane_numbers(_: Any) -> Any:
    return _emit(vector(), lambda builder: ir.Constant(_VECTOR, [float(lane) for lane in range(LANES)]))


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c."""
    return _emit(vector(vector, vector, vector), lambda builder, *terms: _call(builder, "fmuladd", *terms))


@intrinsic
def absolute(_: Any, value: Any) -> Any:
    return _emit(vector(vector), lambda builder, v: _call(builder, "fabs", v))


@intrinsic
def if_greater(_: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where a > b, `no` in the others."""
    return _emit(vector(vector, vector, vector, vector), _select)


@intrinsic
def total(_: Any, value: Any) -> Any:
    return _emit(types.float64(vector), lambda builder, v: _fold(builder, v, builder.fadd))


@intrinsic
def store_totals(_: Any, pointer: Any, offset: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Store the totals of four vectors side by side, for little more than the cost of one."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def add(x: Any, y: Any, first: list[int], second: list[int]) -> Any:
            masks = (ir.Constant(ir.VectorType(_INDEX, 4), lanes) for lanes in (first, second))
            return builder.fadd(*(builder.shuffle_vector(x, y, mask) for mask in masks))

        halves = [add(value, value, [0, 1, 2, 3], [4, 5, 6, 7]) for value in arguments[2:]]
        pairs = [add(halves[at], halves[at + 1], [0, 4, 2, 6], [1, 5, 3, 7]) for at in (0, 2)]
        totals = add(pairs[0], pairs[1], [0, 1, 4, 5], [2, 3, 6, 7])
        builder.store(totals, builder.bitcast(builder.gep(arguments[0], [arguments[1]]), totals.type.as_pointer()), 8)
        return context.get_dummy_value()

    return types.none(pointer, types.intp, vector, vector, vector, vector), build


@intrinsic
def largest(_: Any, value: Any) -> Any:
    return _emit(types.float64(vector), lambda builder, v: _fold(builder, v, lambda a, b: _select(builder, a, b, a, b)))


@intrinsic
def tagged(_: Any, value: Any, counter: Any) -> Any:
    """`value` with its last 32 bits replaced by those of `counter`."""

    def build(builder: Any, *vectors: Any) -> Any:
        halves = ir.VectorType(_INDEX, 2 * LANES)
        mask = [half if half % 2 else 2 * LANES + half for half in range(2 * LANES)]
        mixed = builder.shuffle_vector(*(builder.bitcast(v, halves) for v in vectors), ir.Constant(halves, mask))
        return builder.bitcast(mixed, _VECTOR)

    return _emit(vector(vector, vector), build)


@intrinsic
def tag_of(_: Any, number: Any) -> Any:
    """The last 32 bits of a double."""

    def build(builder: Any, value: Any) -> Any:
        word = ir.IntType(64)
        return builder.and_(builder.bitcast(value, word), word(2**32 - 1))

    return _emit(types.int64(types.float64), build)


@intrinsic
def take_flags(_: Any, flags: Any) -> Any:
    """64 bytes, each 0 or −1, as the bits of one integer. They are left zero."""

    def build(builder: Any, pointer: Any) -> Any:
        kind = ir.VectorType(ir.IntType(8), 64)
        at = builder.bitcast(pointer, kind.as_pointer())
        zero = ir.Constant(kind, None)
        raised = builder.icmp_signed("<", builder.load(at, align=1), zero)
        builder.store(zero, at, align=1)
        return builder.bitcast(raised, ir.IntType(64))

    return _emit(types.int64(flags), build)


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Position of the lowest set bit of a non-zero integer."""
    return _emit(types.int64(types.int64), lambda builder, w: builder.cttz(w, cgutils.true_bit))


def _define_operator(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _emit(vector(vector, vector), lambda builder, x, y: getattr(builder, instruction)(x, y))

    @overload(symbol)
    def choose(a, b):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambda's.
        return (lambda a, b: apply(a, b)) if a == vector and b == vector else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
