"""Sorting networks: fixed lists of compare-and-swap steps, which sort every lane at once."""

from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any

from numba import types
from numba.core import cgutils

from .codegen import LanesType, emit_maximum, emit_minimum, layers, primitive, unpack

Network = list[tuple[int, int]]


@cache
def sorting_network(count: int) -> tuple[Network, list[int]]:
    """Batcher's odd-even merge sort: the pairs of places to order, and the places by rank."""
    pairs: Network = []

    def merge(a: Sequence[int], b: Sequence[int]) -> list[int]:
        if not a or not b:
            return [*a, *b]
        if len(a) == len(b) == 1:
            pairs.append((a[0], b[0]))
            return [a[0], b[0]]
        (first, *evens), odds = merge(a[::2], b[::2]), merge(a[1::2], b[1::2])
        last = list(zip(odds, evens, strict=False))
        pairs.extend(last)
        return [first, *chain(*last), *odds[len(last) :], *evens[len(last) :]]

    def order(places: Sequence[int]) -> list[int]:
        half = len(places) // 2
        return merge(order(places[:half]), order(places[half:])) if half else list(places)

    return pairs, order(range(count))


def _sorted(builder: Any, stack: Any) -> list[Any]:
    vectors = unpack(builder, stack)
    pairs, ranking = sorting_network(len(vectors))
    for low, high in pairs:
        a, b = vectors[low], vectors[high]
        vectors[low], vectors[high] = emit_minimum(builder, a, b), emit_maximum(builder, a, b)
    return [vectors[place] for place in ranking]


@primitive
def median(typing: Any, stack: Any) -> Any:
    """The middle of an odd stack. The compiler drops the steps that do not lead to it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _sorted(builder, values[0])[stack.depth // 2]

    return LanesType(stack.dtype)(stack), generate


@primitive
def ranks(typing: Any, stack: Any, wanted: Any) -> Any:
    """The values at a tuple of ranks, from 0. A rank is a number, or lanes that hold one each."""
    result = types.UniTuple(LanesType(stack.dtype), len(wanted))

    def pick(builder: Any, vectors: list[Any], rank: Any) -> Any:
        bit = 1
        while len(vectors) > 1:  # each bit of the rank halves the candidates
            odd = builder.icmp_unsigned("!=", builder.and_(rank, rank.type(bit)), rank.type(0))
            pairs = zip(vectors[1::2], vectors[::2], strict=False)
            unpaired = vectors[len(vectors) // 2 * 2 :]
            vectors = [builder.select(odd, *pair) for pair in pairs] + unpaired
            bit *= 2
        return vectors[0]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = _sorted(builder, values[0])
        each = zip(wanted, cgutils.unpack_tuple(builder, values[1], len(wanted)), strict=True)
        picked = [pick(builder, vectors, *layers(context, builder, *r, types.uint8)) for r in each]
        return context.make_tuple(builder, result, picked)

    return result(stack, wanted), generate
