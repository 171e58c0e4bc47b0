"""Vectors for kernels: a `Lanes` value is a run of neighbouring values, worked on at once.

A loop that Numba is left to vectorise turns scalar without a word when it writes in place, stops
early or reads a wide window. These are LLVM's own vectors, so they become AVX-512, AVX2 or NEON as
the processor allows. They exist inside kernels only.

Operators, and `min` and `max` of two, act lane by lane as on NumPy arrays: operands take the widest
type among them, a plain number fills every lane, integers are unsigned and wrap, and a comparison
gives a mask. A *stack* holds several vectors, such as a whole window; operators act on each of its
layers. Vectors come in three families, which share `operations` but cannot be mixed:

- `SAMPLE_LANES` samples, for exact results. `position` and `indexed` read and write them, and
  `sorting` ranks them.
- `LANES` floats, whose arithmetic may be fused. `floats` reads and writes them.
- `LANES` counts, which are signed and stop at their type's ends. `counts` reads and writes them.
"""

from .codegen import LANES, SAMPLE_LANES
from .counts import (
    WHOLE,
    narrowed,
    pick,
    read,
    read_quad_sums,
    scaled,
    widened,
    write,
    write_fourfold,
)
from .floats import (
    backwards,
    exp2,
    load,
    log2,
    network,
    prefetch,
    quadrupled,
    rounded,
    spread,
    store,
    store_quad_sums,
    total,
)
from .indexed import RUN, gather, gather_runs, scatter
from .operations import (
    Lanes,
    and_not,
    any_lane,
    as_bytes,
    as_floats,
    bitmask,
    cast_like,
    clamp,
    count_lanes,
    distance,
    lowest_bit,
    midpoint,
    stack_max,
    stack_min,
    stack_sum,
    where,
    widen,
)
from .position import BLOCK, TILE, Offsets, Position, active_lanes, at, put, take, transpose_tile
from .sorting import median, ranks

__all__ = [
    "BLOCK",
    "LANES",
    "RUN",
    "SAMPLE_LANES",
    "TILE",
    "WHOLE",
    "Lanes",
    "Offsets",
    "Position",
    "active_lanes",
    "and_not",
    "any_lane",
    "as_bytes",
    "as_floats",
    "at",
    "backwards",
    "bitmask",
    "cast_like",
    "clamp",
    "count_lanes",
    "distance",
    "exp2",
    "gather",
    "gather_runs",
    "load",
    "log2",
    "lowest_bit",
    "median",
    "midpoint",
    "narrowed",
    "network",
    "pick",
    "prefetch",
    "put",
    "quadrupled",
    "ranks",
    "read",
    "read_quad_sums",
    "rounded",
    "scaled",
    "scatter",
    "spread",
    "stack_max",
    "stack_min",
    "stack_sum",
    "store",
    "store_quad_sums",
    "take",
    "total",
    "transpose_tile",
    "where",
    "widen",
    "widened",
    "write",
    "write_fourfold",
]
