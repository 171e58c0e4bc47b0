"""Vectors of `LANES` from arrays that are packed in another way: with a stride, or as bytes."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .codegen import COUNTS, FLOATS, LANES, LanesType, address_of, primitive, shuffle, vector_of


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def read_every(typing: Any, array: Any, offset: Any, step: Any) -> Any:
    """`read`, but of counts that are a constant `step` apart. It touches `step` times as many."""
    if not isinstance(step, types.IntegerLiteral):
        return None
    length = step.literal_value * LANES

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = address_of(context, builder, signature, values)
        run = builder.bitcast(address, ir.VectorType(ir.IntType(16), length).as_pointer())
        return shuffle(builder, builder.load(run, align=2), range(0, length, step.literal_value))

    return LanesType(types.int16, family=COUNTS)(array, offset, step), generate


@primitive
def load_bytes(typing: Any, array: Any, offset: Any) -> Any:
    """`load`, from a `uint8` array. `store` writes to one at any even offset."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = builder.load(address_of(context, builder, signature, values), align=1)
        return builder.uitofp(run, vector_of(types.float32, FLOATS))

    return LanesType(types.float32, family=FLOATS)(array, offset), generate
