"""Window positions, through which kernels read and write vectors of samples.

After `position = at(padded, block)`, `position[dy, dx]` reads the samples that lie `dy` rows below
and `dx` columns right of the block's own, and assigning to it writes them. Nothing checks bounds:
the plane's margin must cover every offset.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from .codegen import SAMPLE_LANES, LanesType, layers, pack, primitive, vector_of

BLOCK = np.dtype([("y", np.int32), ("x", np.int32), ("count", np.int32)])
"""Samples side by side in memory: the place of the first, and a count up to `SAMPLE_LANES`."""

TILE = 16
"""The side of the square that `transpose_tile` moves."""

Position = Any
Offsets = tuple[tuple[int, int], ...]

_BYTE_POINTER = ir.IntType(8).as_pointer()


class PositionType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Position({dtype})")


@register_model(PositionType)
class _PositionModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: PositionType) -> None:
        numbers = [(name, types.intp) for name in ("down", "right", "count")]
        super().__init__(manager, kind, [("first", types.voidptr), *numbers])


def _moved(builder: Any, first: Any, steps: Any, offset: Any) -> Any:
    down, right = (builder.mul(*pair) for pair in zip(steps, offset, strict=True))
    return builder.gep(builder.bitcast(first, _BYTE_POINTER), [builder.add(down, right)])


def _address(builder: Any, position: Any, offset: Any, vector: Any) -> Any:
    first, down, right, _ = cgutils.unpack_tuple(builder, position, 4)
    address = _moved(builder, first, (down, right), cgutils.unpack_tuple(builder, offset, 2))
    return builder.bitcast(address, vector.as_pointer())


def _load(builder: Any, kind: PositionType, position: Any, offset: Any) -> Any:
    return builder.load(_address(builder, position, offset, vector_of(kind.dtype)), align=1)


def _store(builder: Any, kind: PositionType, position: Any, offset: Any, vector: Any) -> None:
    address = _address(builder, position, offset, vector.type)
    count = builder.extract_value(position, 3)
    whole = builder.icmp_signed("==", count, count.type(SAMPLE_LANES))
    with builder.if_else(whole, likely=True) as (all_lanes, some_lanes):
        with all_lanes:
            builder.store(vector, address, align=1)
        with some_lanes:  # what follows the block may be another thread's, so leave it untouched
            copy = cgutils.alloca_once_value(builder, vector)
            cgutils.raw_memcpy(builder, address, copy, count, kind.dtype.bitwidth // 8)


@primitive
def at(typing: Any, padded: Any, block: Any) -> Any:
    """The position where a `BLOCK`, or a tuple of its fields, lies on a padded plane.

    A position does not keep its array alive: make it anew in each turn of a loop.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(padded)(context, builder, values[0])
        if isinstance(block, types.Record):
            fields = builder.bitcast(values[1], ir.ArrayType(ir.IntType(32), 3).as_pointer())
            narrow = cgutils.unpack_tuple(builder, builder.load(fields, align=1))
            y, x, count = (builder.sext(each, cgutils.intp_t) for each in narrow)
        else:
            y, x, count = cgutils.unpack_tuple(builder, values[1], 3)
        steps = cgutils.unpack_tuple(builder, array.strides)[:2]
        first = _moved(builder, array.data, steps, (y, x))
        return cgutils.make_anonymous_struct(builder, [first, *steps, count])

    return PositionType(padded.dtype)(padded, block), generate


@primitive
def active_lanes(typing: Any, position: Any) -> Any:
    """The lanes that belong to the block. The rest read rubbish, and are never written."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count = builder.extract_value(values[0], 3)
        (limit,) = layers(context, builder, types.intp, count, types.uint8)
        lane = vector_of(types.uint8)(list(range(SAMPLE_LANES)))
        return builder.icmp_unsigned("<", lane, limit)

    return LanesType(types.boolean)(position), generate


@primitive
def take(typing: Any, position: Any, offsets: Any) -> Any:
    """A stack of the samples at each of a tuple of `(dy, dx)`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = cgutils.unpack_tuple(builder, values[1], len(offsets))
        return pack(builder, [_load(builder, position, values[0], o) for o in each])

    return LanesType(position.dtype, len(offsets))(position, offsets), generate


@primitive
def put(typing: Any, position: Any, offsets: Any, stack: Any) -> Any:
    """The reverse of `take`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = cgutils.unpack_tuple(builder, values[1], len(offsets))
        vectors = layers(context, builder, stack, values[2], position.dtype)
        for offset, vector in zip(each, vectors, strict=True):
            _store(builder, position, values[0], offset, vector)
        return context.get_dummy_value()

    return types.none(position, offsets, stack), generate


def _type_of_read(context: Any) -> Any:
    return lambda position, offset: (
        LanesType(position.dtype) if isinstance(position, PositionType) else None
    )


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _load(builder, signature.args[0], *values)


def _type_of_write(context: Any) -> Any:
    return lambda position, offset, value: (
        types.none if isinstance(position, PositionType) else None
    )


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    (vector,) = layers(context, builder, signature.args[2], values[2], kind.dtype)
    _store(builder, kind, values[0], values[1], vector)
    return context.get_dummy_value()


type_callable(operator.getitem)(_type_of_read)
type_callable(operator.setitem)(_type_of_write)
lower_builtin(operator.getitem, PositionType, types.BaseTuple)(_read)
lower_builtin(operator.setitem, PositionType, types.BaseTuple, LanesType)(_write)


@primitive
def transpose_tile(typing: Any, source: Any, source_step: Any, out: Any, out_step: Any) -> Any:
    """Copy `TILE` runs of `TILE` samples, transposed. Each step is the `(dy, dx)` between runs."""
    vector = ir.VectorType(vector_of(source.dtype).element, TILE)
    half = TILE // 2
    interleavings = [
        ir.VectorType(ir.IntType(32), TILE)([start + i // 2 + i % 2 * TILE for i in range(TILE)])
        for start in (0, half)
    ]

    def runs(builder: Any, position: Any, step: Any) -> list[Any]:
        dy, dx = cgutils.unpack_tuple(builder, step, 2)
        offsets = ([builder.mul(d, d.type(run)) for d in (dy, dx)] for run in range(TILE))
        return [
            _address(builder, position, cgutils.pack_array(builder, o), vector) for o in offsets
        ]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [builder.load(address, align=1) for address in runs(builder, *values[:2])]
        for _ in range(half.bit_length()):  # log2(TILE) perfect shuffles make a transposition
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [builder.shuffle_vector(a, b, way) for a, b in pairs for way in interleavings]
        for row, address in zip(rows, runs(builder, *values[2:]), strict=True):
            builder.store(row, address, align=1)
        return context.get_dummy_value()

    return types.none(source, source_step, out, out_step), generate
