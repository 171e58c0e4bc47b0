"""Gathers and scatters, where each lane has its own place: `index` samples past a position."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .codegen import SAMPLE_LANES, LanesType, layers, pack, primitive, shuffle, vector_of

RUN = 4
"""How many neighbouring samples `gather_runs` reads, in the time that one takes."""


def _copy_each(
    builder: Any, position: Any, index: Any, lanes: Any, count: Any, inward: bool
) -> None:
    """Copy between the plane and `lanes`, which points to an equal share of samples for each."""
    places = cgutils.alloca_once_value(builder, index)
    places = builder.bitcast(places, index.type.element.as_pointer())
    vector = lanes.allocated_type
    first = builder.bitcast(builder.extract_value(position, 0), vector.element.as_pointer())
    share = ir.IntType(vector.element.width * vector.count // SAMPLE_LANES).as_pointer()
    with cgutils.for_range(builder, count) as loop:
        place = builder.zext(builder.load(builder.gep(places, [loop.index])), cgutils.intp_t)
        in_plane = builder.bitcast(builder.gep(first, [place]), share)
        in_lane = builder.gep(builder.bitcast(lanes, share), [loop.index])
        source, out = (in_plane, in_lane) if inward else (in_lane, in_plane)
        builder.store(builder.load(source, align=1), out, align=1)


def _gathering(position: Any, index: Any, depth: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        runs = ir.VectorType(vector_of(position.dtype).element, depth * SAMPLE_LANES)
        lanes = cgutils.alloca_once(builder, runs)
        _copy_each(builder, values[0], values[1], lanes, cgutils.intp_t(SAMPLE_LANES), True)
        found = builder.load(lanes)
        picks = (range(layer, depth * SAMPLE_LANES, depth) for layer in range(depth))
        return pack(builder, [shuffle(builder, found, pick) for pick in picks])

    return LanesType(position.dtype, depth)(position, index), generate


@primitive
def gather(typing: Any, position: Any, index: Any) -> Any:
    """The sample at each place."""
    return _gathering(position, index, 1)


@primitive
def gather_runs(typing: Any, position: Any, index: Any) -> Any:
    """A stack of the `RUN` samples that start at each place."""
    return _gathering(position, index, RUN)


@primitive
def scatter(typing: Any, position: Any, index: Any, value: Any) -> Any:
    """The reverse of `gather`, for the position's live lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (samples,) = layers(context, builder, value, values[2], position.dtype)
        lanes = cgutils.alloca_once_value(builder, samples)
        count = builder.extract_value(values[0], 3)
        _copy_each(builder, values[0], values[1], lanes, count, False)
        return context.get_dummy_value()

    return types.none(position, index, value), generate
