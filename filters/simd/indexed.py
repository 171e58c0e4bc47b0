"""Reads and writes where each lane has a place of its own: `index` samples after a spot."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .codegen import LANES, LanesType, layers, primitive, vector_of

RUN = 4
"""How many neighbouring samples `look_up_runs` reads, in the time that one takes."""


def _copy_each(builder: Any, spot: Any, index: Any, lanes: Any, count: Any, inward: bool) -> None:
    """Copy between the sheet and `lanes`, which points to an equal share of samples for each."""
    places = cgutils.alloca_once_value(builder, builder.extract_value(index, 0))
    places = builder.bitcast(places, index.type.element.element.as_pointer())
    vector = lanes.allocated_type
    first = builder.bitcast(builder.extract_value(spot, 0), vector.element.as_pointer())
    share = ir.IntType(vector.element.width * vector.count // LANES).as_pointer()
    with cgutils.for_range(builder, count) as loop:
        place = builder.zext(builder.load(builder.gep(places, [loop.index])), cgutils.intp_t)
        on_sheet = builder.bitcast(builder.gep(first, [place]), share)
        in_lane = builder.gep(builder.bitcast(lanes, share), [loop.index])
        source, out = (on_sheet, in_lane) if inward else (in_lane, on_sheet)
        builder.store(builder.load(source, align=1), out, align=1)


def _looking_up(spot: Any, index: Any, depth: int) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        runs = ir.VectorType(vector_of(spot.dtype).element, depth * LANES)
        lanes = cgutils.alloca_once(builder, runs)
        _copy_each(builder, values[0], values[1], lanes, cgutils.intp_t(LANES), True)
        found, order = builder.load(lanes), ir.VectorType(ir.IntType(32), LANES)
        picks = (order(list(range(layer, depth * LANES, depth))) for layer in range(depth))
        return cgutils.pack_array(builder, [builder.shuffle_vector(found, found, p) for p in picks])

    return LanesType(spot.dtype, depth)(spot, index), generate


@primitive
def look_up(typing: Any, spot: Any, index: Any) -> Any:
    return _looking_up(spot, index, 1)


@primitive
def look_up_runs(typing: Any, spot: Any, index: Any) -> Any:
    """A stack of the `RUN` samples that start at each place."""
    return _looking_up(spot, index, RUN)


@primitive
def scatter(typing: Any, spot: Any, index: Any, value: Any) -> Any:
    """The reverse of `look_up`, for the spot's live lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (samples,) = layers(context, builder, value, values[2], spot.dtype)
        lanes = cgutils.alloca_once_value(builder, samples)
        count = builder.extract_value(values[0], 3)
        _copy_each(builder, values[0], values[1], lanes, count, False)
        return context.get_dummy_value()

    return types.none(spot, index, value), generate
