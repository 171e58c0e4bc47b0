"""The operators and functions that the families of vectors share."""

import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from .codegen import (
    NARROW_TO_WIDE,
    SAMPLES,
    Emit,
    LanesType,
    across_layers,
    call_llvm,
    converted,
    define_operator,
    emit_maximum,
    emit_minimum,
    is_float,
    lane_by_lane,
    primitive,
)

Lanes = Any

_COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}


def _instruction(for_integers: str, for_floats: str = "") -> Emit:
    return lambda builder, a, b: getattr(builder, for_floats if is_float(a.type) else for_integers)(
        a, b
    )


def _comparison(symbol: str, for_integers: str) -> Emit:
    return lambda builder, a, b: getattr(
        builder, "fcmp_ordered" if is_float(a.type) else for_integers
    )(symbol, a, b)


def _floor_divide(builder: Any, a: Any, b: Any) -> Any:
    """No processor divides vectors of integers. A float with bits to spare does it exactly."""
    element = ir.FloatType() if a.type.element.width <= 16 else ir.DoubleType()
    real = ir.VectorType(element, a.type.count)
    quotient = builder.fdiv(builder.uitofp(a, real), builder.uitofp(b, real))
    return builder.fptoui(quotient, a.type)


def _emit_absolute(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (value,) = values
    if is_float(value.type):
        return call_llvm("fabs", builder, value)
    return call_llvm("smax", builder, value, call_llvm("ssub.sat", builder, value.type(0), value))


for _name, (_emit, _signed) in {
    "add": (_instruction("add", "fadd"), partial(call_llvm, "sadd.sat")),
    "sub": (_instruction("sub", "fsub"), partial(call_llvm, "ssub.sat")),
    "mul": (_instruction("mul", "fmul"), None),
    "truediv": (_instruction("", "fdiv"), None),
    "floordiv": (_floor_divide, None),
    "rshift": (_instruction("lshr"), _instruction("ashr")),
    "and": (_instruction("and_"),) * 2,
    "or": (_instruction("or_"),) * 2,
}.items():
    define_operator(getattr(operator, f"__{_name}__"), _emit, _signed)
    define_operator(getattr(operator, f"__i{_name}__"), _emit, _signed)
for _name, _symbol in _COMPARISONS.items():
    _emit, _signed = (_comparison(_symbol, each) for each in ("icmp_unsigned", "icmp_signed"))
    define_operator(getattr(operator, _name), _emit, _signed, types.boolean)
define_operator(min, emit_minimum, partial(call_llvm, "smin"))
define_operator(max, emit_maximum, partial(call_llvm, "smax"))
type_callable(abs)(lambda _: lambda a: a if getattr(a, "family", SAMPLES) != SAMPLES else None)
lower_builtin(abs, LanesType)(_emit_absolute)


@primitive
def and_not(typing: Any, mask: Any, exception: Any) -> Any:
    """The lanes of `mask` that are not in `exception`."""
    return lane_by_lane(lambda builder, a, b: builder.and_(a, builder.not_(b)), mask, exception)


@primitive
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where `mask` is set, and `no` in the rest."""
    return lane_by_lane(ir.IRBuilder.select, mask, yes, no, masks=1)


@primitive
def clamp(typing: Any, value: Any, low: Any, high: Any) -> Any:
    def emit(builder: Any, value: Any, low: Any, high: Any) -> Any:
        return emit_minimum(builder, emit_maximum(builder, value, low), high)

    return lane_by_lane(emit, value, low, high)


@primitive
def distance(typing: Any, a: Any, b: Any) -> Any:
    """The absolute difference, which never wraps."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.sub(emit_maximum(builder, a, b), emit_minimum(builder, a, b))

    return lane_by_lane(emit, a, b)


@primitive
def midpoint(typing: Any, a: Any, b: Any) -> Any:
    """The mean of two, which never wraps. A half rounds up."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.sub(builder.or_(a, b), builder.lshr(builder.xor(a, b), a.type(1)))

    return lane_by_lane(emit, a, b)


@primitive
def stack_min(typing: Any, stack: Any) -> Any:
    """The least of a stack's layers, lane by lane."""
    return across_layers(emit_minimum, stack, stack.dtype)


@primitive
def stack_max(typing: Any, stack: Any) -> Any:
    """The greatest of a stack's layers, lane by lane."""
    return across_layers(emit_maximum, stack, stack.dtype)


@primitive
def stack_sum(typing: Any, stack: Any) -> Any:
    """The sum of a stack's layers; of masks, how many are set."""
    dtype = types.uint8 if stack.dtype == types.boolean else stack.dtype
    return across_layers(_instruction("add", "fadd"), stack, dtype)


@primitive
def as_bytes(typing: Any, value: Any) -> Any:
    """Lanes of `uint8`, for counts and ranks. `value` may be a plain number."""
    result, generate = converted(value, types.uint8)
    return result(value), generate


@primitive
def as_floats(typing: Any, value: Any) -> Any:
    """Lanes of `float32`. `value` may be a plain number."""
    result, generate = converted(value, types.float32)
    return result(value), generate


@primitive
def widen(typing: Any, value: Any) -> Any:
    """The same integers with twice the bits, so that sums and products have room."""
    result, generate = converted(value, NARROW_TO_WIDE[NARROW_TO_WIDE.index(value.dtype) + 1])
    return result(value), generate


@primitive
def cast_like(typing: Any, value: Any, model: Any) -> Any:
    """`value`, which may be a plain number, in the type of `model`. It must fit."""
    result, generate = converted(value, model.dtype, model.family)
    return result(value, model), generate


def _as_word(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), ir.IntType(64))


@primitive
def any_lane(typing: Any, mask: Any) -> Any:
    """Whether any lane of a mask is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = _as_word(builder, values[0])
        return builder.icmp_unsigned("!=", word, word.type(0))

    return types.boolean(mask), generate


@primitive
def bitmask(typing: Any, mask: Any) -> Any:
    """A mask as one number, with the first lane lowest."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_word(builder, values[0])

    return types.uint64(mask), generate


@primitive
def count_lanes(typing: Any, mask: Any) -> Any:
    """How many lanes of a mask are set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(_as_word(builder, values[0]))

    return types.int64(mask), generate


@primitive
def lowest_bit(typing: Any, word: Any) -> Any:
    """The place of the lowest set bit: with `bitmask`, the first lane of a mask."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.uint64), generate
