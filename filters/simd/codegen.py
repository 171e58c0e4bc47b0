"""Teaches Numba the type behind `lanes`, and writes its operations as LLVM vector instructions."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any, cast

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 64 if "+avx512bw" in _FEATURES else 32 if "+avx2" in _FEATURES else 16
"""The bytes in a vector register. LLVM takes any longer mask apart lane by lane at each branch."""

Emit = Callable[..., Any]
"""Writes LLVM instructions: `emit(builder, *vectors)` returns a vector."""

NARROW_TO_WIDE = (types.boolean, types.uint8, types.uint16, types.uint32, types.float32)
_INDEX = ir.IntType(32)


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


def is_float(vector: Any) -> bool:
    return not isinstance(vector.element, ir.IntType)


def _convert(builder: Any, value: Any, vector: Any) -> Any:
    if value.type == vector:
        return value
    if is_float(vector):
        return builder.uitofp(value, vector)
    if is_float(value.type):
        return builder.fptoui(value, vector)
    widens = vector.element.width > value.type.element.width
    return builder.zext(value, vector) if widens else builder.trunc(value, vector)


def _widest(kinds: Sequence[Any]) -> Any:
    dtypes = [kind.dtype for kind in kinds if isinstance(kind, LanesType)]
    return max(dtypes, key=NARROW_TO_WIDE.index, default=types.uint8)


def lane_by_lane(emit: Emit, *kinds: Any, gives: Any = None, masks: int = 0) -> Any:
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


def across_layers(emit: Emit, stack: LanesType, dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = layers(context, builder, stack, values[0], dtype)
        return cgutils.pack_array(builder, [reduce(partial(emit, builder), vectors)])

    return LanesType(dtype)(stack), generate


def _llvm(name: str, builder: Any, a: Any, b: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(a.type, [a.type] * 2),
        f"llvm.{name}.v{LANES}{a.type.element}",
    )
    return builder.call(function, [a, b])


emit_minimum = partial(_llvm, "umin")
emit_maximum = partial(_llvm, "umax")


def define_operator(function: Any, emit: Emit, gives: Any = None) -> None:
    def result_type(a: Any, b: Any) -> Any:
        if isinstance(a, LanesType) or isinstance(b, LanesType):
            return lane_by_lane(emit, a, b, gives=gives)[0].return_type
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, write = lane_by_lane(emit, *signature.args, gives=gives)
        return write(context, builder, signature, values)

    type_callable(function)(lambda context: result_type)
    for operands in (LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType):
        lower_builtin(function, *operands)(generate)


def converted(kind: Any, dtype: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, layers(context, builder, kind, values[0], dtype))

    return LanesType(dtype, getattr(kind, "depth", 1)), generate
