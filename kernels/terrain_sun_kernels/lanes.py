"""Vectors of float32 as a Numba type, with ``+ - * /`` and a few functions named as in NumPy.

A *vector* holds one number for each of several neighbouring cells, and a *lane* is one cell's
place in it. A scalar beside a vector counts in every lane.

Numba leaves loops that take a running maximum scalar. These are plain LLVM vectors, which LLVM
maps to whatever registers the CPU has. Every cell goes through the same lane arithmetic, so its
result does not depend on where a tile begins.

``load`` and ``store`` index the flat data of a contiguous array and check no bounds.

Only the docstrings here are needed to read the kernels. The bodies use Numba's low-level extension
API: an ``intrinsic`` is given the *types* of its arguments, and returns a signature and a function
that writes the LLVM instructions.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # its own types count the context as an argument

LANES = 32  # four AVX2 registers: enough independent work to hide the latency of each step
CACHE_LINE = 64  # bytes
_FLOAT, _INT, _SHORT = ir.FloatType(), ir.IntType(32), ir.IntType(16)
_TAG_BITS = 255


class Vector(types.Type):
    """Of float32, or of int16, which serves only for look-ups in tables."""

    def __init__(self, count: int, integers: bool = False) -> None:
        self.count, self.integers = count, integers
        super().__init__(name=f"IntegerVector{count}" if integers else f"Vector{count}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = _SHORT if vector.integers else _FLOAT
        super().__init__(manager, vector, ir.VectorType(lane, vector.count))


def _repeated(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(empty, scalar, _INT(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT, count), None))


def _spread(context: Any, builder: Any, value: Any, kind: Any, count: int) -> Any:
    if isinstance(kind, Vector):
        return value
    return _repeated(builder, context.cast(builder, value, kind, types.float32), count)


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    """Signature and code of an operation on vectors, with scalars spread over the lanes."""
    result = next(kind for kind in kinds if isinstance(kind, Vector))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_spread(context, builder, v, k, result.count) for v, k in pairs))

    return result(*kinds), generate


def _call(builder: Any, name: str, result: Any, values: Any) -> Any:
    """Call one of LLVM's own functions, which a module must declare once."""
    function = builder.module.globals.get(name)
    if function is None:
        signature = ir.FunctionType(result, [value.type for value in values])
        function = ir.Function(builder.module, signature, name)
    return builder.call(function, values)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = values[0].type
        return _call(builder, f"llvm.{name}.v{kind.count}f32", kind, values)

    return emit


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any, count: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), count)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _loader(count: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        """``count`` values from ``index`` on. uint16 becomes float32; int16 stays as it is."""

        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            pointer = _pointer(context, builder, array, values[0], values[1], count)
            value = builder.load(pointer, align=1)
            if array.dtype == types.uint16:
                return builder.uitofp(value, ir.VectorType(_FLOAT, count))
            return value

        if array.layout == "C" and array.dtype in (types.float32, types.uint16, types.int16):
            return Vector(count, array.dtype == types.int16)(array, types.intp), generate
        return None

    return load


load, load16, load4 = _loader(LANES), _loader(16), _loader(4)


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector into a float32 array, or truncated into one of uint16."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        value = values[2]
        if array.dtype == types.uint16 and not vector.integers:
            value = builder.fptosi(value, ir.VectorType(_INT, vector.count))
            value = builder.trunc(value, ir.VectorType(_SHORT, vector.count))
        pointer = _pointer(context, builder, array, values[0], values[1], vector.count)
        builder.store(value, pointer, align=1)

    if array.layout == "C" and array.dtype in (types.float32, types.uint16):
        return types.void(array, types.intp, vector), generate
    return None


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for a cache line that will soon be needed. Any index is harmless."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer = _pointer(context, builder, array, values[0], values[1], 1)
        address = builder.bitcast(pointer, ir.IntType(8).as_pointer())
        to_read, second_cache, as_data = _INT(0), _INT(2), _INT(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), [address, to_read, second_cache, as_data])

    return types.void(array, types.intp), generate


@intrinsic
def zeros_like(_: Any, vector: Any) -> Any:
    """Zeros of the same type."""
    return _lanewise(lambda _, x: ir.Constant(x.type, None), vector)


@intrinsic
def to_float(_: Any, vector: Any) -> Any:
    """A vector of int16 as float32."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.sitofp(values[0], ir.VectorType(_FLOAT, vector.count))

    return Vector(vector.count)(vector), generate


@intrinsic
def clip_and_shift(_: Any, vector: Any, lowest: Any, highest: Any, shift: Any) -> Any:
    """A vector of int16, kept within two bounds and then shifted."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        low, high, by = (
            _repeated(builder, context.cast(builder, value, kind, types.int16), vector.count)
            for value, kind in zip(values[1:], signature.args[1:], strict=True)
        )
        value = builder.select(builder.icmp_signed("<", values[0], low), low, values[0])
        return builder.add(builder.select(builder.icmp_signed(">", value, high), high, value), by)

    return vector(vector, lowest, highest, shift), generate


@intrinsic
def load_every(_: Any, array: Any, index: Any, step: Any) -> Any:
    """A vector of every ``step``-th value of a float32 array."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pointer = builder.gep(
            context.make_array(array)(context, builder, values[0]).data, [values[1]]
        )
        vector = ir.Constant(ir.VectorType(_FLOAT, LANES), ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, builder.load(pointer), _INT(lane))
            pointer = builder.gep(pointer, [values[2]])
        return vector

    return Vector(LANES)(array, types.intp, types.intp), generate


@intrinsic
def any_nonzero(_: Any, vector: Any) -> Any:
    """Whether a lane is not zero."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        flags = builder.fcmp_ordered("!=", values[0], ir.Constant(values[0].type, None))
        mask = builder.bitcast(flags, ir.IntType(vector.count))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(vector), generate


@intrinsic
def interleaved(_: Any, a: Any, b: Any) -> Any:
    """The lanes of two vectors in turn, as two vectors."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        masks = [ir.Constant(ir.VectorType(_INT, LANES), order[k : k + LANES]) for k in (0, LANES)]
        parts = [builder.shuffle_vector(*values, mask) for mask in masks]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(a, 2)(a, b), generate


def _picked(builder: Any, a: Any, b: Any, lanes: range) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes)))


@intrinsic
def stacked(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Four vectors as one."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        halves = [_picked(builder, values[k], values[k + 1], range(2 * a.count)) for k in (0, 2)]
        return _picked(builder, halves[0], halves[1], range(4 * a.count))

    return Vector(4 * a.count)(a, b, c, d), generate


@intrinsic
def quarters(_: Any, vector: Any) -> Any:
    """One vector as four: the inverse of ``stacked``."""
    count = vector.count // 4

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = [range(k * count, (k + 1) * count) for k in range(4)]
        parts = [_picked(builder, values[0], values[0], part) for part in lanes]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(Vector(count), 4)(vector), generate


@intrinsic
def full_like(_: Any, like: Any, value: Any) -> Any:
    """``value`` in as many lanes as ``like`` has."""
    return _lanewise(lambda builder, _, spread_value: spread_value, like, value)


@intrinsic
def full(_: Any, value: Any) -> Any:
    """``value`` in each of ``LANES`` lanes."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], value, LANES)

    return Vector(LANES)(value), generate


def _second_if(comparison: str) -> Callable[..., Any]:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, second, first), second, first)

    return emit


@intrinsic
def maximum(_: Any, floor: Any, value: Any) -> Any:
    """The larger of the two; ``floor`` where ``value`` is NaN, so a void changes nothing."""
    return _lanewise(_second_if(">"), floor, value)


@intrinsic
def minimum(_: Any, ceiling: Any, value: Any) -> Any:
    """The smaller of the two; ``ceiling`` where ``value`` is NaN."""
    return _lanewise(_second_if("<"), ceiling, value)


@intrinsic
def where_positive(_: Any, test: Any, a: Any, b: Any) -> Any:
    """``a`` where ``test`` is positive, else ``b``."""

    def emit(builder: Any, test: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", test, ir.Constant(test.type, None)), a, b)

    return _lanewise(emit, test, a, b)


def _bits(builder: Any, vector: Any, mask: int) -> Any:
    kind = ir.VectorType(_INT, vector.type.count)
    return builder.and_(builder.bitcast(vector, kind), ir.Constant(kind, [mask] * kind.count))


@intrinsic
def tagged(_: Any, vector: Any, tag: Any) -> Any:
    """With a number below 256 in the last bits, so that a maximum tells where it was found."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        tags = _repeated(builder, context.cast(builder, values[1], tag, types.int32), vector.count)
        both = builder.or_(_bits(builder, values[0], ~_TAG_BITS), tags)
        return builder.bitcast(both, values[0].type)

    return vector(vector, tag), generate


@intrinsic
def tag_of(_: Any, vector: Any) -> Any:
    """The number that ``tagged`` put in each lane."""

    def emit(builder: Any, values: Any) -> Any:
        return builder.sitofp(_bits(builder, values, _TAG_BITS), values.type)

    return _lanewise(emit, vector)


@intrinsic
def muladd(_: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``, in one instruction where the CPU has one."""
    return _lanewise(_llvm("fmuladd"), a, b, c)


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    return _lanewise(_llvm("sqrt"), value)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Let one of Python's operators take vectors."""

    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        name = instruction if getattr(a, "integers", False) else f"f{instruction}"
        return _lanewise(lambda builder, x, y: getattr(builder, name)(x, y), a, b)

    @overload(operation, jit_options={"forceinline": True})
    def choose(a: Any, b: Any) -> Any:
        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

        return implementation if isinstance(a, Vector) or isinstance(b, Vector) else None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")
_define(operator.truediv, "div")


def padded(count: int) -> int:
    """``count`` cells, rounded up to a whole number of vectors."""
    return math.ceil(count / LANES) * LANES


def aligned(shape: tuple[int, ...], dtype: Any = np.float32) -> np.ndarray:
    """Zeros that begin on a cache line's border, so that no whole vector straddles one."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + CACHE_LINE, np.uint8)
    start = -room.ctypes.data % CACHE_LINE
    return room[start : start + size].view(dtype).reshape(shape)
