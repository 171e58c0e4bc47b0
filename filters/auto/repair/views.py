"""The frames that the repair network is shown, and what its channels mean."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...picture import Array
from ...threads import run_all
from ..analysis.alignment import Aligner, Alignment
from ..analysis.lines import ScratchFinder
from ..analysis.mean import RunningMean
from ..analysis.moment import Moment
from ..motion.warp import BLOCK_ROWS
from ..network.cells import CellLayout
from ..network.tiles import Tile
from ..yuv import Planes

CELLS = CellLayout(
    side=2, candidates=7, extras=8, groups=(0, 1, 2, 3, 4, 4), correction=8, compares=True
)
"""The candidates: the past, the other frame, the frame before the dense stage, two medians, and
the frame without the fixed pattern, and without its scratches."""
PAST, OTHER, MEDIAN_3, MEDIAN_5, PATTERN, LINES = 1, 2, 4, 5, 6, 7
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
SCRATCH = KINDS.index("scratches")
ODDS, SCORES = 0, 1
"""In the notes: the log-odds of damage rather than true detail, and then a score for each kind."""
NATS = 2
"""To a unit of the notes."""


@dataclass(frozen=True)
class RepairMode:
    dust: bool = False
    scratches: bool = False
    measured: bool = False
    """Whether it is deep data that was stretched to its content."""
    shrunk: int = 1
    """How many times smaller the picture is than the frame."""

    @property
    def coarse(self) -> bool:
        """Whether what is small in the picture can be no fault of a sensor."""
        return self.shrunk > 1


@dataclass(frozen=True)
class Neighbour:
    moment: Moment
    alignment: Alignment
    """Of its output; and of its input, if it is to be the only neighbour."""
    is_earlier: bool
    away: int = 1
    """In frames that differ."""
    _moves: dict[Tile | None, list[float]] = field(default_factory=dict)

    def move(self, tile: Tile | None = None) -> list[float]:
        """Down and right, as most of a tile or of the picture has moved. Blocks may stray."""
        if tile not in self._moves:
            vectors = self.alignment.vectors[tile.window(BLOCK_ROWS) if tile else ()]
            ranked = np.sort(vectors[::2, ::2].reshape(-1, 2), axis=0)
            self._moves[tile] = ranked[len(ranked) // 2].tolist()
        return self._moves[tile]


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
    frames: int
    """How many the mean is of."""
    lines: Array | None
    """For each band and column: the covers of any uprights that do not move with the picture."""
    mode: RepairMode

    @property
    def proves_dust(self) -> bool:
        return len(self.neighbours) == 2

    @property
    def smeared(self) -> bool:
        """Whether the dense stage has found smeared impulses."""
        return self.moment.seen is not self.moment.now

    @property
    def both_sides(self) -> bool:
        return len({each.is_earlier for each in self.neighbours}) == 2


class Viewer:
    """Makes the views of a run of frames of one size."""

    def __init__(self, height: int, width: int, mode: RepairMode, fast: bool) -> None:
        self._mode, self._mean = mode, RunningMean()
        self._scratches = ScratchFinder(width)
        self._back, self._forth = (Aligner(height, width, fast) for _ in range(2))

    def views(self, moment: Moment, earlier: Iterable[Moment], later: Iterable[Moment]) -> Views:
        """The others are those to choose from, the nearest first."""
        mode, now = self._mode, moment.now
        self._mean.add(now)
        backs, forths = self._aligned(moment, earlier, True), self._aligned(moment, later, False)
        if mode.dust:
            first, second = run_all([lambda: next(backs, None), lambda: next(forths, None)])
            first, second = first or next(forths, None), second or next(backs, None)
        else:
            first, second = next(backs, None), None
        neighbours = tuple(filter(None, (first, second)))
        past = neighbours[0].alignment.planes[0] if neighbours else now
        other = neighbours[-1].alignment.planes[-1] if neighbours else now
        lines = None
        if len(neighbours) == 2 and mode.scratches:
            around = [(each.moment.uprights, each.move()[1]) for each in neighbours]
            lines = self._scratches.find(moment.uprights, around)
        mean = self._mean
        return Views(moment, past, other, neighbours, mean.planes, mean.frames, lines, mode)

    def _aligned(self, now: Moment, others: Iterable[Moment], back: bool) -> Iterator[Neighbour]:
        """Those of the same scene. `dust` looks past one flash."""
        for away, other in zip(range(1, 2 + self._mode.dust), others, strict=False):
            versions = (other.output,) if self._mode.dust else (other.output, other.now)
            aligner, known = (self._back, now.motion) if back else (self._forth, None)
            if alignment := aligner.align(
                now.now[0], *versions, known=known if away == 1 else None
            ):
                yield Neighbour(other, alignment, back, away)
