"""Measures a row of cells, and spreads the network's choices for them over their columns."""

from ....jit import lean
from ....picture import Array
from ....simd import (
    LANES,
    WHOLE,
    Lanes,
    narrowed,
    read,
    read_quad_sums,
    scaled,
    store,
    where,
    write,
    write_fourfold,
)
from ..classify import REJECTED
from ..stencil import MEASURES, choose
from ..tile import CELL, FULL_CONFIDENCE
from .classify import split
from .rows import (
    CELL_PITCH,
    CELL_ROWS,
    CHANGE,
    CHOSEN,
    GUESS,
    PITCH,
    PULL,
    SUMS,
    TOLERANCE,
    TRUST,
    Rows,
    cell_ring,
    ring,
)

BORROW = CHOSEN + 6 * PITCH
"""After the six weights. It is halved, as it can be above one."""

_QUARTER = (WHOLE + 1) // 4
_UNITS = (4.0, 4.0, 4.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2 / WHOLE, 1.0)


@lean
def confidence_in(past: Array, memory: Array, at: int, outliers: bool) -> Lanes:
    if outliers:
        return where(abs(read(memory, at) - read(past, at)) < REJECTED, FULL_CONFIDENCE, 0)
    return split(read(memory, at))[0]


@lean
def _detail(counts: Array, above: int, at: int, below: int) -> Lanes:
    """A quarter of it, as the whole may not fit."""
    across = scaled(read(counts, at - 1) + read(counts, at + 1), _QUARTER)
    return across + scaled(read(counts, above) + read(counts, below), _QUARTER) - read(counts, at)


@lean
def _measures(counts: Array, above: int, at: int, below: int) -> tuple[Lanes, ...]:
    detail = _detail(counts, GUESS + above, GUESS + at, GUESS + below)
    changed = _detail(counts, CHANGE + above, CHANGE + at, CHANGE + below)
    return (
        abs(detail),
        abs(changed),
        abs(detail - changed),
        abs(read(counts, CHANGE + at)),
        abs(read(counts, GUESS + at + 1) - read(counts, GUESS + at - 1)),
        abs(read(counts, GUESS + below) - read(counts, GUESS + above)),
        abs(read(counts, GUESS + below + 1) - read(counts, GUESS + above - 1)),
        abs(read(counts, GUESS + below - 1) - read(counts, GUESS + above + 1)),
        (read(counts, TRUST + at) >> 2) + (read(counts, TRUST + below) >> 2),
    )


@lean
def measure(rows: Rows, top: int, past: Array, memory: Array, outliers: bool) -> None:
    """The same measures as in a tile."""
    counts, floats, start, length = rows
    for y in range(top + 1, top + CELL_ROWS, CELL_ROWS // 2):
        above, row, below = ring(y - 1), ring(y), ring(y + 1)
        kept = narrowed(0 if y == top + 1 else -1)
        for x in range(0, length, LANES):
            confidence = confidence_in(past, memory, start + y * past.shape[1] + x, outliers)
            sizes = _measures(counts, above + x, row + x, below + x) + (confidence,)  # noqa: RUF005
            for n in range(MEASURES):
                at = SUMS + n * PITCH + x
                write(counts, at, sizes[n] + (read(counts, at) & kept))
    for n in range(MEASURES):
        for x in range(0, length, CELL * LANES):
            sums = _UNITS[n] * read_quad_sums(counts, SUMS + n * PITCH + x)
            store(floats, cell_ring(top) + n * CELL_PITCH + x // CELL, sums)


@lean
def weigh_stencils(rows: Rows, top: int, weights: Array) -> None:
    counts, floats, _, length = rows
    above, here, below = cell_ring(top - CELL_ROWS), cell_ring(top), cell_ring(top + CELL_ROWS)
    for x in range(0, length, CELL * LANES):
        cell = x // CELL
        chosen = choose(floats, (above + cell, here + cell, below + cell, CELL_PITCH), weights)
        for n in range(7):
            fraction = narrowed(chosen[n] * (WHOLE if n < 6 else WHOLE / 2))
            write_fourfold(counts, CHOSEN + n * PITCH + x, fraction)
        store(floats, PULL + cell, chosen[7])
        store(floats, TOLERANCE + cell, chosen[8])
