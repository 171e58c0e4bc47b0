"""Vectors of `LANES` signed 16-bit counts. They take half the registers and the time of floats."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .codegen import (
    COUNTS,
    FEATURES,
    FLOATS,
    INDEX,
    LANES,
    LanesType,
    address_of,
    call_llvm,
    converted,
    lane_by_lane,
    primitive,
    shuffle,
    vector_of,
)

WHOLE = 32767
"""As a fraction for `scaled`, this stands for 1."""

_counts, _floats = LanesType(types.int16, family=COUNTS), LanesType(types.float32, family=FLOATS)
_SHORTS, _INTS = vector_of(types.int16, COUNTS), vector_of(types.int32, COUNTS)
_FLOATS = vector_of(types.float32, FLOATS)


@primitive
def read(typing: Any, array: Any, offset: Any) -> Any:
    """From a flat offset into a C-contiguous `int16` array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(address_of(context, builder, signature, values), align=2)

    return (_counts(array, offset), generate) if array.dtype == types.int16 else None


@primitive
def pick(typing: Any, array: Any, offset: Any, steps: Any) -> Any:
    """`read`, but with each lane so many `steps` past the offset."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, lanes = address_of(context, builder, signature, values), _SHORTS(None)
        first = builder.bitcast(address, _SHORTS.element.as_pointer())
        for lane in map(INDEX, range(LANES)):
            place = builder.gep(first, [builder.extract_element(values[2], lane)])
            lanes = builder.insert_element(lanes, builder.load(place), lane)
        return lanes

    return _counts(array, offset, _counts), generate


@primitive
def write(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """The reverse of `read`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], address_of(context, builder, signature, values), align=2)
        return context.get_dummy_value()

    return types.none(array, offset, _counts), generate


@primitive
def narrowed(typing: Any, value: Any) -> Any:
    """A number in every lane, or floats without their fractions. They stop at the type's ends."""
    if value != _floats:
        result, spread = converted(value, types.int16, COUNTS)
        return result(value), spread

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = call_llvm("smax", builder, builder.fptosi(values[0], _INTS), _INTS(-WHOLE - 1))
        return builder.trunc(call_llvm("smin", builder, whole, _INTS(WHOLE)), _SHORTS)

    return _counts(value), generate


@primitive
def widened(typing: Any, lanes: Any) -> Any:
    """The reverse of `narrowed`."""
    return _floats(_counts), lambda context, builder, _, values: builder.sitofp(values[0], _FLOATS)


def _emit_scaled(builder: Any, a: Any, b: Any) -> Any:
    if "+avx2" in FEATURES:  # LLVM does not see that the lines below are this one instruction
        kind, name = ir.FunctionType(_SHORTS, [_SHORTS] * 2), "llvm.x86.avx2.pmul.hr.sw"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [a, b])
    product = builder.mul(builder.sext(a, _INTS), builder.sext(b, _INTS))
    return builder.trunc(builder.ashr(builder.add(product, _INTS(1 << 14)), _INTS(15)), _SHORTS)


@primitive
def scaled(typing: Any, lanes: Any, fraction: Any) -> Any:
    """Times a fraction of `WHOLE`, rounded."""
    return lane_by_lane(_emit_scaled, lanes, fraction)


@primitive
def read_quad_sums(typing: Any, array: Any, offset: Any) -> Any:
    """As floats: the sums of each four neighbours, in a run of counts that are not negative."""
    pairs = ir.VectorType(ir.IntType(32), 2 * LANES)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = address_of(context, builder, signature, values)
        run = builder.load(builder.bitcast(address, pairs.as_pointer()), align=2)
        sums = builder.add(builder.lshr(run, pairs(16)), builder.and_(run, pairs(0xFFFF)))
        halves = (shuffle(builder, sums, range(first, 2 * LANES, 2)) for first in (0, 1))
        return builder.sitofp(builder.add(*halves), _FLOATS)

    return _floats(array, offset), generate


@primitive
def write_fourfold(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write each lane four times in a row."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = shuffle(builder, values[2], [n // 4 for n in range(4 * LANES)])
        address = address_of(context, builder, signature, values)
        builder.store(run, builder.bitcast(address, run.type.as_pointer()), align=2)
        return context.get_dummy_value()

    return types.none(array, offset, _counts), generate
