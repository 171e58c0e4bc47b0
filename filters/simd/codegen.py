"""The Numba type of a vector, and the means to define operations on it as LLVM instructions."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple, cast

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
SAMPLE_LANES = 64 if "+avx512bw" in FEATURES else 32 if "+avx2" in FEATURES else 16
"""The bytes in a vector register. LLVM takes any longer mask apart lane by lane at each branch."""

LANES = 16
"""The length of a vector of floats or counts: the same on every processor, as layouts need."""

Emit = Callable[..., Any]
"""Writes LLVM instructions: `emit(builder, *vectors)` returns a vector."""

NARROW_TO_WIDE = (types.boolean, types.uint8, types.uint16, types.uint32, types.float32)
INDEX = ir.IntType(32)


class Family(NamedTuple):
    """What the operands of one operation must share."""

    lanes: int
    plain: Any
    """The type of a result whose operands are all plain numbers."""
    fast_math: tuple[str, ...]


SAMPLES = Family(SAMPLE_LANES, types.uint8, fast_math=())
FLOATS = Family(LANES, types.float32, fast_math=("contract", "nnan", "nsz"))
COUNTS = Family(LANES, types.int16, fast_math=())


class LanesType(types.Type):  # type: ignore[misc]
    """A vector of `dtype` or, with a `depth` over 1, a stack of them."""

    def __init__(self, dtype: Any, depth: int = 1, family: Family = SAMPLES) -> None:
        self.dtype, self.depth, self.family = dtype, depth, family
        super().__init__(f"Lanes({dtype} x {depth}, {family.lanes} of {family.plain})")


@register_model(LanesType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        vector = vector_of(kind.dtype, kind.family)
        super().__init__(
            manager, kind, vector if kind.depth == 1 else ir.ArrayType(vector, kind.depth)
        )


def primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels. `definition` takes types, and gives a signature and a generator."""
    return cast(Callable[..., Any], intrinsic(definition))


def vector_of(dtype: Any, family: Family = SAMPLES) -> Any:
    if dtype == types.float32:
        return ir.VectorType(ir.FloatType(), family.lanes)
    return ir.VectorType(ir.IntType(1 if dtype == types.boolean else dtype.bitwidth), family.lanes)


def is_float(vector: Any) -> bool:
    return not isinstance(vector.element, ir.IntType)


def pack(builder: Any, vectors: Sequence[Any]) -> Any:
    """The value of a `LanesType` that holds these vectors."""
    return vectors[0] if len(vectors) == 1 else cgutils.pack_array(builder, vectors)


def unpack(builder: Any, value: Any) -> list[Any]:
    """The reverse of `pack`."""
    is_stack = isinstance(value.type, ir.ArrayType)
    return cgutils.unpack_tuple(builder, value) if is_stack else [value]


def shuffle(builder: Any, vector: Any, order: Sequence[int]) -> Any:
    """The lanes of `vector` at these places."""
    return builder.shuffle_vector(vector, vector, ir.VectorType(INDEX, len(order))(list(order)))


def broadcast(builder: Any, number: Any, lanes: int) -> Any:
    first = builder.insert_element(ir.VectorType(number.type, lanes)(None), number, INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INDEX, lanes)(None))


def layers(
    context: Any, builder: Any, kind: Any, value: Any, dtype: Any, family: Family = SAMPLES
) -> list[Any]:
    """The vectors in a stack, or the one that a number fills, as `dtype`."""
    if not isinstance(kind, LanesType):
        return [broadcast(builder, context.cast(builder, value, kind, dtype), family.lanes)]
    return [_convert(builder, each, vector_of(dtype, family)) for each in unpack(builder, value)]


def _convert(builder: Any, value: Any, vector: Any) -> Any:
    if value.type == vector:
        return value
    if is_float(vector):
        return builder.uitofp(value, vector)
    if is_float(value.type):
        return builder.fptoui(value, vector)
    widens = vector.element.width > value.type.element.width
    return builder.zext(value, vector) if widens else builder.trunc(value, vector)


def lane_by_lane(emit: Emit, *kinds: Any, gives: Any = None, masks: int = 0) -> Any:
    """Define an operation on operands of these types. The first `masks` of them stay masks."""
    vectors = [kind for kind in kinds if isinstance(kind, LanesType)]
    family, depth = vectors[0].family, max(kind.depth for kind in vectors)
    if any(kind.family != family for kind in vectors):
        raise TypeError(f"vectors of two families cannot be mixed: {kinds}")
    given = [kind.dtype for kind in kinds[masks:] if isinstance(kind, LanesType)]
    dtype = max(given, key=_breadth, default=family.plain)
    dtypes = [types.boolean] * masks + [dtype] * (len(kinds) - masks)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        each = zip(kinds, values, dtypes, strict=True)
        operands = [layers(context, builder, *operand, family) for operand in each]
        stacks = [stack * depth if len(stack) == 1 else stack for stack in operands]
        results = [emit(builder, *layer) for layer in zip(*stacks, strict=True)]
        for result in results:
            if result.opname in ("fadd", "fsub", "fmul", "fdiv"):
                result.flags = list(family.fast_math)
        return pack(builder, results)

    return LanesType(gives or dtype, depth, family)(*kinds), generate


def _breadth(dtype: Any) -> tuple[bool, int]:
    return dtype == types.float32, getattr(dtype, "bitwidth", 1)


def across_layers(emit: Emit, stack: LanesType, dtype: Any) -> Any:
    """Define an operation that folds a stack into one vector of `dtype`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = layers(context, builder, stack, values[0], dtype, stack.family)
        return reduce(partial(emit, builder), vectors)

    return LanesType(dtype, 1, stack.family)(stack), generate


def converted(kind: Any, dtype: Any, family: Family = SAMPLES) -> Any:
    """The type and the generator of a conversion to `dtype`. A number fills a `family` vector."""
    family = getattr(kind, "family", family)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return pack(builder, layers(context, builder, kind, values[0], dtype, family))

    return LanesType(dtype, getattr(kind, "depth", 1), family), generate


def define_operator(function: Any, emit: Emit, signed: Emit | None, gives: Any = None) -> None:
    """Let a Python operator or built-in of two operands take vectors. `signed` is for counts."""

    def result_type(a: Any, b: Any) -> Any:
        if isinstance(a, LanesType) or isinstance(b, LanesType):
            result = lane_by_lane(emit, a, b, gives=gives)[0].return_type
            return result if signed or result.family != COUNTS else None
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = signed if signed and signature.return_type.family == COUNTS else emit
        _, write = lane_by_lane(chosen, *signature.args, gives=gives)
        return write(context, builder, signature, values)

    type_callable(function)(lambda context: result_type)
    for operands in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(function, *operands)(generate)


def address_of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the `LANES` values at a flat offset into an array: a primitive's first two arguments."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    offset = context.cast(builder, values[1], signature.args[1], types.intp)
    run = ir.VectorType(array.data.type.pointee, LANES)
    return builder.bitcast(builder.gep(array.data, [offset]), run.as_pointer())


def call_llvm(name: str, builder: Any, *vectors: Any) -> Any:
    """Call one of LLVM's own functions, whose result has the type of its operands."""
    vector = vectors[0].type
    suffix = f"v{vector.count}{'f32' if is_float(vector) else vector.element}"
    kind = ir.FunctionType(vector, [vector] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}")
    return builder.call(function, vectors)


def _extremum(for_integers: str, symbol: str, builder: Any, a: Any, b: Any) -> Any:
    if is_float(a.type):
        return builder.select(builder.fcmp_ordered(symbol, a, b), a, b)
    return call_llvm(for_integers, builder, a, b)


emit_minimum = partial(_extremum, "umin", "<")
emit_maximum = partial(_extremum, "umax", ">")
