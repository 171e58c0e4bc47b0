"""Sixteen `float32` values that a kernel handles as one.

Numba vectorises a loop only when it can prove that no arrays overlap, and gives up on the wide
stencils and small networks of `auto`. These operations are LLVM's portable vectors, so they
become AVX-512, AVX2 or NEON as the processor allows. They exist inside kernels only.

Lanes take `+ - * /`, comparisons, `& |` on the results of those, `abs`, and `min` and `max` of
two. A plain number beside them stands for every lane alike.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16

Lanes = Any

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(_INT, LANES)
_FAST = ("contract", "nnan", "nsz")
# Read as an integer, a float32 counts this many steps to an octave, and 1.0 is 127 octaves up.
_OCTAVE, _ONE = 1 << 23, 127


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any) -> None:
        self.llvm_type = ir.VectorType(element, LANES)
        super().__init__(f"lanes_of_{element}")


register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm_type))
_floats, _truths = _Vector(ir.FloatType()), _Vector(ir.IntType(1))


def _shuffle(builder: Any, first: Any, second: Any, order: Any) -> Any:
    return builder.shuffle_vector(first, second, _INTS(list(order)))


def _repeat(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_FLOATS(None), number, _INT(0))
    return _shuffle(builder, first, first, [0] * LANES)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    return _repeat(builder, context.cast(builder, value, kind, types.float32))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, *pair) for pair in pairs))

    return lower


def _binary(functions: list[Any], result: Any, emit: Callable[..., Any]) -> None:
    def typer(a: Any, b: Any) -> Any:
        return result if isinstance(a, _Vector) or isinstance(b, _Vector) else None

    operands = [(_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)]
    for function in functions:
        type_callable(function)(lambda context: typer)
    for function, kinds in product(functions, operands):
        lower_builtin(function, *kinds)(_lowering(emit))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=_FAST)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f32")
    return builder.call(function, values)


_add, _multiply, _larger = _arithmetic("fadd"), _arithmetic("fmul"), _choice(">")
_binary([operator.add, operator.iadd], _floats, _add)
_binary([operator.sub, operator.isub], _floats, _arithmetic("fsub"))
_binary([operator.mul, operator.imul], _floats, _multiply)
_binary([operator.truediv], _floats, _arithmetic("fdiv"))
_binary([min], _floats, _choice("<"))
_binary([max], _floats, _larger)
_binary([operator.lt], _truths, _comparison("<"))
_binary([operator.gt], _truths, _comparison(">"))
_binary([operator.eq], _truths, _comparison("=="))
_binary([operator.and_], _truths, lambda builder, a, b: builder.and_(a, b))
_binary([operator.or_], _truths, lambda builder, a, b: builder.or_(a, b))
type_callable(abs)(lambda context: lambda a: _floats if a == _floats else None)
lower_builtin(abs, _Vector)(_lowering(lambda builder, a: _call(builder, "fabs", _FLOATS, a)))


def _partial_sums(builder: Any, sums: Any, gaps: tuple[int, ...]) -> Any:
    for gap in gaps:
        sums = _add(builder, sums, _shuffle(builder, sums, sums, (n ^ gap for n in range(LANES))))
    return sums


def _operation(typer: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(prefer_literal=True)(typer)  # type: ignore[no-any-return]


@_operation
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _floats(number), _lowering(lambda builder, lanes: lanes)


@_operation
def where(_: Any, truths: Any, chosen: Any, otherwise: Any) -> Any:
    return _floats(truths, chosen, otherwise), _lowering(lambda builder, *a: builder.select(*a))


@_operation
def any_lane(_: Any, truths: Any) -> Any:
    def emit(builder: Any, lanes: Any) -> Any:
        bits = builder.bitcast(lanes, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(truths), _lowering(emit)


@_operation
def total(_: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.extract_element(_partial_sums(builder, value, gaps=(8, 4, 2, 1)), _INT(0))

    return types.float32(lanes), _lowering(emit)


@_operation
def backwards(_: Any, lanes: Any) -> Any:
    order = range(LANES - 1, -1, -1)
    return _floats(lanes), _lowering(lambda builder, a: _shuffle(builder, a, a, order))


@_operation
def quadrupled(_: Any, lanes: Any) -> Any:
    """The first four lanes, each four times."""
    order = [n // 4 for n in range(LANES)]
    return _floats(lanes), _lowering(lambda builder, a: _shuffle(builder, a, a, order))


@_operation
def rounded(_: Any, lanes: Any) -> Any:
    return _floats(lanes), _lowering(lambda builder, a: _call(builder, "rint", _FLOATS, a))


@_operation
def log2(_: Any, lanes: Any) -> Any:
    """The logarithm of positive lanes: exact at powers of two, and straight between them."""

    def emit(builder: Any, value: Any) -> Any:
        steps = builder.sitofp(builder.bitcast(value, _INTS), _FLOATS)
        return _add(builder, _multiply(builder, steps, _FLOATS(1 / _OCTAVE)), _FLOATS(-_ONE))

    return _floats(lanes), _lowering(emit)


@_operation
def exp2(_: Any, lanes: Any) -> Any:
    """The inverse of `log2`, for lanes within +-126."""

    def emit(builder: Any, power: Any) -> Any:
        steps = _add(builder, _multiply(builder, power, _FLOATS(_OCTAVE)), _FLOATS(_ONE * _OCTAVE))
        return builder.bitcast(builder.fptosi(steps, _INTS), _FLOATS)

    return _floats(lanes), _lowering(emit)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    offset = context.cast(builder, values[1], signature.args[1], types.intp)
    run = ir.VectorType(array.data.type.pointee, LANES)
    return builder.bitcast(builder.gep(array.data, [offset]), run.as_pointer())


@_operation
def load(_: Any, array: Any, offset: Any) -> Any:
    """Read from a flat offset into a C-contiguous `float32` or `int16` array, unchecked."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = builder.load(_address(context, builder, signature, values), align=2)
        return run if array.dtype == types.float32 else builder.sitofp(run, _FLOATS)

    return _floats(array, offset), lower


@_operation
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """The reverse of `load`. Values for an `int16` array must fit it, and lose their fraction."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, run = _address(context, builder, signature, values), values[2]
        if array.dtype != types.float32:
            run = builder.trunc(builder.fptosi(run, _INTS), address.type.pointee)
        builder.store(run, address, align=2)
        return context.get_dummy_value()

    return types.none(array, offset, lanes), lower


@_operation
def store_quad_sums(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write four `float32` values: the sums of each four neighbouring lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = _partial_sums(builder, values[2], gaps=(1, 2))
        four = builder.shuffle_vector(sums, sums, ir.VectorType(_INT, 4)([0, 4, 8, 12]))
        address = _address(context, builder, signature, values)
        builder.store(four, builder.bitcast(address, four.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(array, offset, lanes), lower


@_operation
def network(_: Any, weights: Any, inputs: Any, hidden: Any, outputs: Any) -> Any:
    """Apply a network with one rectified hidden layer to a tuple of lanes, giving a tuple.

    The sizes are constants. `weights` holds, for each layer, the biases and then a row per input.
    """
    if not isinstance(hidden, types.IntegerLiteral) or not isinstance(outputs, types.Literal):
        return None
    result = types.UniTuple(_floats, outputs.literal_value)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(weights)(context, builder, values[0]).data
        places = iter(range(1 << 16))

        def weight() -> Any:
            return _repeat(builder, builder.load(builder.gep(data, [_INT(next(places))])))

        def layer(sources: list[Any], size: int) -> list[Any]:
            sums = [weight() for _ in range(size)]
            for source in sources:
                sums = [_add(builder, _multiply(builder, source, weight()), each) for each in sums]
            return sums

        middle = layer(cgutils.unpack_tuple(builder, values[1]), hidden.literal_value)
        rectified = [_larger(builder, each, _FLOATS(0.0)) for each in middle]
        return context.make_tuple(builder, result, layer(rectified, outputs.literal_value))

    return result(weights, inputs, hidden, outputs), lower


@_operation
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Ask for the memory at a flat offset ahead of its use. Any offset is safe."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT, _INT, _INT])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT(0), _INT(3), _INT(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.none(array, offset), lower
