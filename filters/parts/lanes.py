"""Vectors for kernels: a `Lanes` value is 64 neighbouring samples, worked on at once.

A loop that Numba is left to vectorise turns scalar without a word when it writes in place, stops
early or reads a wide window. These are LLVM's own vectors, so they cannot, on any processor.

Operators act lane by lane, as on NumPy arrays: operands take the widest type among them, a plain
number fills every lane, integers are unsigned and wrap, and a comparison gives a mask. A *stack*
holds several vectors, such as a whole window; operators act on each of its layers.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 64

Lanes = Any
Emit = Callable[..., Any]
"""Writes LLVM instructions: `emit(builder, *vectors)` returns a vector."""

_NARROW_TO_WIDE = (types.boolean, types.uint8, types.uint16, types.uint32, types.float32)
_INDEX = ir.IntType(32)
_COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, depth: int = 1) -> None:
        self.dtype, self.depth = dtype, depth
        super().__init__(f"Lanes({dtype} x {depth})")


@register_model(LanesType)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.ArrayType(vector_of(kind.dtype), kind.depth))


def primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels. `definition` takes types, and gives a signature and a generator."""
    return cast(Callable[..., Any], intrinsic(definition))


def vector_of(dtype: Any) -> Any:
    if dtype == types.float32:
        return ir.VectorType(ir.FloatType(), LANES)
    return ir.VectorType(ir.IntType(1 if dtype == types.boolean else dtype.bitwidth), LANES)


def layers(context: Any, builder: Any, kind: Any, value: Any, dtype: Any) -> list[Any]:
    """The vectors in a stack, or the one that a number fills, as `dtype`."""
    vector = vector_of(dtype)
    if isinstance(kind, LanesType):
        return [_convert(builder, each, vector) for each in cgutils.unpack_tuple(builder, value)]
    number = context.cast(builder, value, kind, dtype)
    first = builder.insert_element(vector(None), number, _INDEX(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))]


def _is_float(vector: Any) -> bool:
    return not isinstance(vector.element, ir.IntType)


def _convert(builder: Any, value: Any, vector: Any) -> Any:
    if value.type == vector:
        return value
    if _is_float(vector):
        return builder.uitofp(value, vector)
    if _is_float(value.type):
        return builder.fptoui(value, vector)
    widens = vector.element.width > value.type.element.width
    return builder.zext(value, vector) if widens else builder.trunc(value, vector)


def _widest(kinds: Sequence[Any]) -> Any:
    dtypes = [kind.dtype for kind in kinds if isinstance(kind, LanesType)]
    return max(dtypes, key=_NARROW_TO_WIDE.index, default=types.uint8)


def _lane_by_lane(emit: Emit, *kinds: Any, gives: Any = None, masks: int = 0) -> Any:
    """Define an operation on operands of these types. The first `masks` of them stay masks."""
    dtype = _widest(kinds[masks:])
    dtypes = [types.boolean] * masks + [dtype] * (len(kinds) - masks)
    depth = max(kind.depth for kind in kinds if isinstance(kind, LanesType))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [layers(context, builder, *o) for o in zip(kinds, values, dtypes, strict=True)]
        stacks = [each * depth if len(each) == 1 else each for each in operands]
        results = [emit(builder, *vectors) for vectors in zip(*stacks, strict=True)]
        return cgutils.pack_array(builder, results)

    return LanesType(gives or dtype, depth)(*kinds), generate


def _across_layers(emit: Emit, stack: LanesType, dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = layers(context, builder, stack, values[0], dtype)
        return cgutils.pack_array(builder, [reduce(partial(emit, builder), vectors)])

    return LanesType(dtype)(stack), generate


def _instruction(for_integers: str, for_floats: str = "") -> Emit:
    return lambda builder, a, b: getattr(
        builder, for_floats if _is_float(a.type) else for_integers
    )(a, b)


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: (
        builder.fcmp_ordered if _is_float(a.type) else builder.icmp_unsigned
    )(symbol, a, b)


def _llvm(name: str, builder: Any, a: Any, b: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(a.type, [a.type] * 2),
        f"llvm.{name}.v{LANES}{a.type.element}",
    )
    return builder.call(function, [a, b])


emit_minimum = partial(_llvm, "umin")
emit_maximum = partial(_llvm, "umax")


def _floor_divide(builder: Any, a: Any, b: Any) -> Any:
    """No processor divides vectors of integers. A float with bits to spare does it exactly."""
    real = ir.VectorType(ir.FloatType() if a.type.element.width <= 16 else ir.DoubleType(), LANES)
    quotient = builder.fdiv(builder.uitofp(a, real), builder.uitofp(b, real))
    return builder.fptoui(quotient, a.type)


def _define_operator(function: Any, emit: Emit, gives: Any = None) -> None:
    def result_type(a: Any, b: Any) -> Any:
        if isinstance(a, LanesType) or isinstance(b, LanesType):
            return _lane_by_lane(emit, a, b, gives=gives)[0].return_type
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, write = _lane_by_lane(emit, *signature.args, gives=gives)
        return write(context, builder, signature, values)

    type_callable(function)(lambda context: result_type)
    for operands in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(function, *operands)(generate)


for _name, _emit in {
    "add": _instruction("add", "fadd"),
    "sub": _instruction("sub", "fsub"),
    "mul": _instruction("mul", "fmul"),
    "truediv": _instruction("", "fdiv"),
    "floordiv": _floor_divide,
    "rshift": _instruction("lshr"),
    "and": _instruction("and_"),
    "or": _instruction("or_"),
}.items():
    _define_operator(getattr(operator, f"__{_name}__"), _emit)
    _define_operator(getattr(operator, f"__i{_name}__"), _emit)
for _name, _symbol in _COMPARISONS.items():
    _define_operator(getattr(operator, _name), _comparison(_symbol), types.boolean)


@primitive
def unless(typing: Any, mask: Any, exception: Any) -> Any:
    """The lanes of `mask` that are not in `exception`."""
    return _lane_by_lane(lambda builder, a, b: builder.and_(a, builder.not_(b)), mask, exception)


@primitive
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    return _lane_by_lane(ir.IRBuilder.select, mask, yes, no, masks=1)


@primitive
def minimum(typing: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane(emit_minimum, a, b)


@primitive
def maximum(typing: Any, a: Any, b: Any) -> Any:
    return _lane_by_lane(emit_maximum, a, b)


@primitive
def clamp(typing: Any, value: Any, low: Any, high: Any) -> Any:
    def emit(builder: Any, value: Any, low: Any, high: Any) -> Any:
        return emit_minimum(builder, emit_maximum(builder, value, low), high)

    return _lane_by_lane(emit, value, low, high)


@primitive
def distance(typing: Any, a: Any, b: Any) -> Any:
    """The absolute difference, which never wraps."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.sub(emit_maximum(builder, a, b), emit_minimum(builder, a, b))

    return _lane_by_lane(emit, a, b)


@primitive
def midpoint(typing: Any, a: Any, b: Any) -> Any:
    """The mean of two, which never wraps. A half rounds up."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.sub(builder.or_(a, b), builder.lshr(builder.xor(a, b), a.type(1)))

    return _lane_by_lane(emit, a, b)


@primitive
def least(typing: Any, stack: Any) -> Any:
    return _across_layers(emit_minimum, stack, stack.dtype)


@primitive
def greatest(typing: Any, stack: Any) -> Any:
    return _across_layers(emit_maximum, stack, stack.dtype)


@primitive
def total(typing: Any, stack: Any) -> Any:
    """The sum of a stack's layers; of masks, how many are set."""
    return _across_layers(_instruction("add", "fadd"), stack, _widest([stack, _BYTES]))


_BYTES = LanesType(types.uint8)


def _converted(kind: Any, dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, layers(context, builder, kind, values[0], dtype))

    return LanesType(dtype, getattr(kind, "depth", 1)), generate


@primitive
def as_bytes(typing: Any, value: Any) -> Any:
    """Lanes of `uint8`, for counts and ranks. `value` may be a plain number."""
    result, generate = _converted(value, types.uint8)
    return result(value), generate


@primitive
def as_floats(typing: Any, value: Any) -> Any:
    """Lanes of `float32`. `value` may be a plain number."""
    result, generate = _converted(value, types.float32)
    return result(value), generate


@primitive
def widen(typing: Any, value: Any) -> Any:
    """The same integers with twice the bits, so that sums and products have room."""
    result, generate = _converted(value, _NARROW_TO_WIDE[_NARROW_TO_WIDE.index(value.dtype) + 1])
    return result(value), generate


@primitive
def like(typing: Any, value: Any, model: Any) -> Any:
    """`value`, which may be a plain number, in the type of `model`. It must fit."""
    result, generate = _converted(value, model.dtype)
    return result(value, model), generate


@primitive
def bits(typing: Any, mask: Any) -> Any:
    """A mask as one number, with the first lane lowest: true if any lane is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(builder.extract_value(values[0], 0), ir.IntType(LANES))

    return types.uint64(mask), generate


@primitive
def tally(typing: Any, mask: Any) -> Any:
    """How many lanes of a mask are set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(
            builder.bitcast(builder.extract_value(values[0], 0), ir.IntType(LANES))
        )

    return types.int64(mask), generate


@primitive
def lowest_bit(typing: Any, word: Any) -> Any:
    """The place of the lowest set bit: with `bits`, the first lane of a mask."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.uint64), generate
