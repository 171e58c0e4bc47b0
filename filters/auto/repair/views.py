"""What the repair network is shown of a frame, and what its answer means."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from ..analysis.alignment import Aligner, Alignment
from ..analysis.lines import BANDS, ScratchFinder
from ..analysis.mean import RunningMean
from ..analysis.moment import Moment
from ..canvas import LEVEL
from ..network.cells import ZERO, CellLayout, Piece, gather, pieces, shapes
from ..network.smoothing import median_3, median_5
from ..network.tiles import Tile
from ..yuv import Planes

CELLS = CellLayout(
    side=2, candidates=7, extras=8, groups=(0, 1, 2, 3, 4, 4), correction=8, compares=True
)
"""The candidates: the past, the other frame, the frame before the dense stage, two medians, and
the frame without the fixed pattern, and without its upright lines."""
PAST, OTHER, MEDIAN_3, MEDIAN_5, PATTERN = 1, 2, 4, 5, 6
"""Among the cells, where the frame itself is the first."""

KINDS = (
    "smeared impulses",
    "hot pixels",
    "radiation hits",
    "dashes",
    "dust",
    "scratches",
    "blocks",
)
ODDS, KIND = 0, slice(1, 1 + len(KINDS))
"""In the notes: the log-odds of damage rather than true detail, and a score for each kind."""
NATS = 2
"""To a unit of the notes."""

_FLAG = 64
_LINE_STEPS = 3


@dataclass(frozen=True)
class RepairMode:
    dust: bool = False
    scratches: bool = False
    measured: bool = False
    """Whether it is deep data that was stretched to its content."""
    coarse: bool = False
    """Whether the picture was shrunk, so that what is small in it is no fault of a sensor."""


@dataclass(frozen=True)
class Neighbour:
    moment: Moment
    alignment: Alignment
    """Of its output; and of its input, if it is to be the only neighbour."""
    is_earlier: bool


@dataclass(frozen=True)
class Views:
    """A frame, with two others laid onto it. A missing one is the frame itself."""

    moment: Moment
    past: Planes
    """The last output, which makes the network recurrent. At a scene's start, a later frame."""
    other: Planes
    """For dust, a second neighbour, best the next. Otherwise the input that gave the past."""
    neighbours: tuple[Neighbour, ...]
    mean: Planes
    lines: Array | None
    """The frame's upright lines, and its neighbours' as they would lie if they were picture."""
    scratched: Array
    """For each four columns: whether they hold a line that does not move with the picture."""
    flags: tuple[float, ...]
    mode: RepairMode

    @property
    def proves_dust(self) -> bool:
        return len(self.neighbours) == 2

    @property
    def both_sides(self) -> bool:
        return _on_both_sides(self.neighbours)


def _on_both_sides(neighbours: Iterable[Neighbour]) -> bool:
    return len({each.is_earlier for each in neighbours}) == 2


class Viewer:
    """Makes the views of a run of frames of one size."""

    def __init__(self, height: int, width: int, mode: RepairMode, hurried: bool) -> None:
        self._mode, self._mean = mode, RunningMean()
        self._scratches = ScratchFinder(width)
        self._back, self._forth = (Aligner(height, width, hurried) for _ in range(2))

    def views(self, moment: Moment, earlier: Iterable[Moment], later: Iterable[Moment]) -> Views:
        """The others are those to choose from, the nearest first."""
        mode, now = self._mode, moment.now
        self._mean.add(now)
        backs, forths = self._aligned(moment, earlier, True), self._aligned(moment, later, False)
        first, second = next(backs, None), None
        if mode.dust:
            second = next(forths, None)
            first, second = first or next(forths, None), second or next(backs, None)
        neighbours = tuple(filter(None, (first, second)))
        past = neighbours[0].alignment.planes[0] if neighbours else now
        other = neighbours[-1].alignment.planes[-1] if neighbours else now
        dust, lines, theirs = len(neighbours) == 2, None, []
        if dust and mode.scratches:
            for each in neighbours:
                guess = float(np.median(each.alignment.vectors[..., 1]))
                theirs.append(each.moment.uprights.moved_onto(moment.uprights, guess))
            lines = np.stack([moment.uprights.lines, (theirs[0] + theirs[1]) / 2])
        scratched = self._scratches.columns(None if lines is None else lines[0], theirs)
        both_sides = _on_both_sides(neighbours)
        flags = dust, both_sides, not neighbours, 1 / self._mean.frames, mode.measured, mode.coarse
        return Views(
            moment, past, other, neighbours, self._mean.planes, lines, scratched, flags, mode
        )

    def _aligned(self, now: Moment, others: Iterable[Moment], back: bool) -> Iterator[Neighbour]:
        """Those of the same scene. `dust` looks past one flash."""
        for _, other in zip(range(1 + self._mode.dust), others, strict=False):
            versions = (other.output,) if self._mode.dust else (other.output, other.now)
            if alignment := (self._back if back else self._forth).align(now.now[0], *versions):
                yield Neighbour(other, alignment, back)


def candidates(views: Views, tile: Tile) -> tuple[Array, list[Array | float]]:
    """A tile's cells, and the extras that go with them."""
    now, mean = pieces(views.moment.now, tile), pieces(views.mean, tile)
    taken = [pieces(each, tile) for each in (views.past, views.other, views.moment.seen)]
    if not views.neighbours:  # a wider median stands in for the other frame, to fill thick tracks
        taken[1] = [median_5(*each, step=2) for each in zip(now, shapes(tile), strict=False)]
    made: list[list[Piece]] = [
        list(map(median, planes, shapes(tile)))
        for median, planes in ((median_3, now), (median_5, now), (median_5, mean))
    ]
    cells = gather(CELLS, [now, *taken, *made, mean], tile)
    # The last two have served to find the pattern that stands still in the mean.
    rows = cells.reshape(len(cells), -1, cells.shape[-1])
    cv2.add(rows[0], cv2.subtract(rows[-2], rows[-1]), rows[-2])
    cells[-1] = cells[0]
    theirs: list[Array | float] = [ZERO, ZERO]
    if views.lines is not None:
        down, across = (np.arange(each.start, each.stop) for each in tile.window(2))
        bands = (2 * BANDS * down // views.moment.now[0].height).clip(0, BANDS - 1)
        for phase in 0, 1:
            own, other = views.lines.take(2 * across + phase, axis=2, mode="clip")
            for sample in phase, 2 + phase:
                cv2.subtract(cells[0, sample], own.astype(np.int16)[bands], cells[-1, sample])
            steps = ZERO + 0.5 - other * (_LINE_STEPS / LEVEL)
            theirs[phase] = steps.clip(0, 255).astype(np.uint8)[bands]
    return cells, [*theirs, *(ZERO + round(_FLAG * each) for each in views.flags)]
