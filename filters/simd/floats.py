"""Vectors of `LANES` floats: their loads and stores, and what only they can do."""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .codegen import (
    FLOATS,
    INDEX,
    LANES,
    Emit,
    LanesType,
    address_of,
    broadcast,
    call_llvm,
    converted,
    emit_maximum,
    primitive,
    shuffle,
    vector_of,
)

_floats = LanesType(types.float32, family=FLOATS)
_VECTOR, _INTS = vector_of(types.float32, FLOATS), vector_of(types.int32, FLOATS)
# Read as an integer, a float32 counts this many steps to an octave, and 1.0 is 127 octaves up.
_OCTAVE, _ONE = 1 << 23, 127
# As many as stay in the registers of AVX2.
_SUMS_AT_ONCE = 6


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=FLOATS.fast_math)


def _multiply(builder: Any, a: Any, b: Any) -> Any:
    return builder.fmul(a, b, flags=FLOATS.fast_math)


def _lowering(emit: Emit) -> Callable[..., Any]:
    return lambda context, builder, signature, values: emit(builder, *values)


def _partial_sums(builder: Any, sums: Any, gaps: tuple[int, ...]) -> Any:
    for gap in gaps:
        sums = _add(builder, sums, shuffle(builder, sums, [n ^ gap for n in range(LANES)]))
    return sums


@primitive
def spread(typing: Any, number: Any) -> Any:
    """The same number in every lane."""
    result, generate = converted(number, types.float32, FLOATS)
    return result(number), generate


@primitive
def total(typing: Any, lanes: Any) -> Any:
    """The sum of the lanes."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.extract_element(_partial_sums(builder, value, gaps=(8, 4, 2, 1)), INDEX(0))

    return types.float32(_floats), _lowering(emit)


@primitive
def backwards(typing: Any, lanes: Any) -> Any:
    """The lanes in reverse order."""
    order = range(LANES - 1, -1, -1)
    return _floats(_floats), _lowering(lambda builder, a: shuffle(builder, a, order))


@primitive
def quadrupled(typing: Any, lanes: Any) -> Any:
    """The first four lanes, each four times."""
    order = [n // 4 for n in range(LANES)]
    return _floats(_floats), _lowering(lambda builder, a: shuffle(builder, a, order))


@primitive
def rounded(typing: Any, lanes: Any) -> Any:
    """The nearest whole numbers. A half goes to the even one."""
    return _floats(_floats), _lowering(partial(call_llvm, "rint"))


@primitive
def log2(typing: Any, lanes: Any) -> Any:
    """The logarithm of positive lanes: exact at powers of two, and straight between them."""

    def emit(builder: Any, value: Any) -> Any:
        steps = builder.sitofp(builder.bitcast(value, _INTS), _VECTOR)
        return _add(builder, _multiply(builder, steps, _VECTOR(1 / _OCTAVE)), _VECTOR(-_ONE))

    return _floats(_floats), _lowering(emit)


@primitive
def exp2(typing: Any, lanes: Any) -> Any:
    """The inverse of `log2`, for lanes within +-126."""

    def emit(builder: Any, power: Any) -> Any:
        steps = _add(builder, _multiply(builder, power, _VECTOR(_OCTAVE)), _VECTOR(_ONE * _OCTAVE))
        return builder.bitcast(builder.fptosi(steps, _INTS), _VECTOR)

    return _floats(_floats), _lowering(emit)


@primitive
def load(typing: Any, array: Any, offset: Any) -> Any:
    """Read from a flat offset into a C-contiguous `float32` or `int16` array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = builder.load(address_of(context, builder, signature, values), align=2)
        return run if array.dtype == types.float32 else builder.sitofp(run, _VECTOR)

    return _floats(array, offset), generate


@primitive
def store(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """The reverse of `load`. Values for an `int16` array must fit it, and lose their fraction."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, run = address_of(context, builder, signature, values), values[2]
        if array.dtype != types.float32:
            run = builder.trunc(builder.fptosi(run, _INTS), address.type.pointee)
        builder.store(run, address, align=2)
        return context.get_dummy_value()

    return types.none(array, offset, lanes), generate


@primitive
def store_quad_sums(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write four `float32` values: the sums of each four neighbouring lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums = _partial_sums(builder, values[2], gaps=(1, 2))
        four = shuffle(builder, sums, [0, 4, 8, 12])
        address = address_of(context, builder, signature, values)
        builder.store(four, builder.bitcast(address, four.type.as_pointer()), align=4)
        return context.get_dummy_value()

    return types.none(array, offset, lanes), generate


def _layer(builder: Any, weights: Any, sources: list[Any], size: int) -> list[Any]:
    """In a true loop over a few sums at a time: unrolled, they would not stay in the registers."""
    group = max(n for n in range(1, _SUMS_AT_ONCE + 1) if size % n == 0)
    results = cgutils.alloca_once(builder, _VECTOR, size)
    with cgutils.for_range(builder, INDEX(size // group)) as loop:
        first = builder.mul(loop.index, INDEX(group))
        own = builder.gep(weights, [first])

        def weight(place: int) -> Any:
            return broadcast(builder, builder.load(builder.gep(own, [INDEX(place)])), LANES)

        sums = [weight(n) for n in range(group)]
        for row, source in enumerate(sources, 1):
            terms = (_multiply(builder, source, weight(row * size + n)) for n in range(group))
            sums = [_add(builder, next(terms), each) for each in sums]
        for n, each in enumerate(sums):
            builder.store(each, builder.gep(results, [builder.add(first, INDEX(n))]))
    _keep_rolled(builder, builder.function.blocks[-2].terminator)
    return [builder.load(builder.gep(results, [INDEX(n)])) for n in range(size)]


def _keep_rolled(builder: Any, branch: Any) -> None:
    """LLVM wants a loop's metadata to begin with itself."""
    module = builder.module
    loop = ir.MDValue(module, [], str(len(module.metadata)))
    loop.operands = loop, module.add_metadata(["llvm.loop.unroll.disable"])
    branch.set_metadata("llvm.loop", loop)


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def network(typing: Any, weights: Any, inputs: Any, hidden: Any, outputs: Any) -> Any:
    """Apply a network with one rectified hidden layer to a tuple of lanes, giving a tuple.

    The sizes are constants. `weights` holds, for each layer, the biases and then a row per input.
    """
    if not isinstance(hidden, types.IntegerLiteral) or not isinstance(outputs, types.Literal):
        return None
    result = types.UniTuple(_floats, outputs.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(weights)(context, builder, values[0]).data
        clues, size = cgutils.unpack_tuple(builder, values[1]), hidden.literal_value
        middle = [
            emit_maximum(builder, a, _VECTOR(0.0)) for a in _layer(builder, data, clues, size)
        ]
        data = builder.gep(data, [INDEX((1 + len(clues)) * size)])
        verdicts = _layer(builder, data, middle, outputs.literal_value)
        return context.make_tuple(builder, result, verdicts)

    return result(weights, inputs, hidden, outputs), generate


@primitive
def prefetch(typing: Any, array: Any, offset: Any) -> Any:
    """Ask for the memory at a flat offset ahead of its use. Any offset is safe."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(
            address_of(context, builder, signature, values), cgutils.voidptr_t
        )
        kind = ir.FunctionType(ir.VoidType(), [address.type, INDEX, INDEX, INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, INDEX(0), INDEX(3), INDEX(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.none(array, offset), generate
