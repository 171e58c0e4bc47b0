"""Recognises the noise in a plane: its kind, its density and its character."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, NO_LEVEL, Box, Canvas
from .extremes import Side, densities, find_sides
from .flat import FlatSamples, find_flat_samples
from .probe import Probe
from .region import noisy_boxes
from .scatter import Scatter, find_scatter

_FAINT, CLEAR, _STRONG = 6 * LEVEL, 24 * LEVEL, 64 * LEVEL
_HALO, _MOST_HALOS = 2 * LEVEL, 2000
_GRAIN_SIGMAS = 5
_MOST_GRAIN = 22 * LEVEL
_LEAST_IMPULSES = 6
# Shares of the calm places that must hold an impulse before the whole picture is suspected.
# Rarer impulses are left to the repair network.
_SECLUDED_SHARE = 0.001
_CROWDED_SHARE = 0.01
_FAINT_SHARE = 0.01
# Once noise is recognised, this part of the evidence keeps it so, lest the output flicker.
_HOLD = 0.5
# With this share of the impulses there a frame ago too, the last input vouches for nothing.
_FIXED_SHARE = 0.3
# Above this much salt and pepper, nothing else matters.
_OVERWHELMING = 0.55
# Evidence for outliers counts this little where a narrower method can explain the noise.
_RELUCTANCE = 0.3
# Random values that land within `CLEAR` of the truth do not show.
VISIBLE_SHARE = 0.82

# In a noisy part, this share of the peaks must lie on the two levels.
_EXPLAINED = 0.8

_CLIPPED_SHARE = 0.005
_ESTIMATE_FRAMES = 32
_SPOT_CHECK_SAMPLES = 40_000
# A count has changed if it moves by this share of itself, plus so many sigmas of chance.
_SPOT_CHECK_SLACK, _SPOT_CHECK_NOISE = 0.01, 5


class Regime(Enum):
    CLEAN = auto()
    EXTREMES = auto()
    OUTLIERS = auto()


@dataclass(frozen=True)
class ImpulseEstimate:
    regime: Regime
    density: float
    levels: tuple[int, int]
    """Of the dark and the bright impulses; `NO_LEVEL` for a side without any."""
    shares: tuple[float, float]
    """Of the samples that noise has set to those levels."""
    clipped: bool
    """Whether the picture itself has much at those levels."""
    blobs: bool
    fixed: bool
    """Whether the impulses stay in their places from frame to frame."""
    smeared: bool
    """Whether they were salt and pepper before a codec or a sharpening spread them."""
    grain: float
    traits: Array
    """Numbers of about -1 to 1 that describe outliers, for the networks."""
    boxes: tuple[Box, ...] = ()
    """The parts that have the noise, if the rest has none."""
    scatter: Scatter | None = None
    """How far the impulses lie round the two levels, where grain came on top of them."""

    @property
    def heavy(self) -> bool:
        """Whether so little is left that a 5x5 window often holds nothing to go by."""
        return self.density > (0.25 if self.regime is Regime.OUTLIERS else 0.6)


NOTHING_FOUND = ImpulseEstimate(
    Regime.CLEAN, 0, (NO_LEVEL, NO_LEVEL), (0, 0), False, False, False, False, 0, np.empty(0)
)


class ImpulseEstimator:
    """Estimates a plane again only when a spot check shows a change, or the last is old."""

    def __init__(self, sensitivity: float, stagger: int = 0) -> None:
        self._sensitivity, self._stagger = sensitivity, stagger
        self._last = NOTHING_FOUND
        self._checked = np.zeros(3)
        self._frame, self._due = -1, 0

    def estimate(self, now: Canvas, before: Canvas | None, prompted: bool) -> ImpulseEstimate:
        self._frame += 1
        if local := _local_estimate(now):
            return local
        slack = _SPOT_CHECK_SLACK * self._checked + _SPOT_CHECK_NOISE * np.sqrt(self._checked + 1)
        if (
            self._frame >= self._due
            or (np.abs(self._spot_check(now) - self._checked) > slack).any()
        ):
            self._last = estimate(now, before, self._last.regime, self._sensitivity, prompted)
            self._checked = self._spot_check(now)
            # In set frames, which the other planes and the tile scheduler leave free.
            soonest = self._frame + _ESTIMATE_FRAMES // 2
            self._due = (
                0 if before is None else soonest + (self._stagger - soonest) % _ESTIMATE_FRAMES
            )
        return self._last

    def _spot_check(self, now: Canvas) -> Array:
        """Counts that move with the noise: sharp peaks, and samples at each level."""
        rows = now.picture[:: max(1, now.picture.size // _SPOT_CHECK_SAMPLES)] >> 2
        peaks = np.abs(2 * rows[:, 1:-1] - rows[:, :-2] - rows[:, 2:]) > _STRONG >> 1
        at_levels = (rows == level >> 2 for level in self._last.levels)
        return np.array([np.count_nonzero(each) for each in (peaks, *at_levels)])


def _local_estimate(now: Canvas) -> ImpulseEstimate | None:
    """Salt and pepper in a band or a corner. Other noise in one part is for the learned stage."""
    cores, boxes = noisy_boxes(now)
    if not boxes:
        return None
    probe = Probe(now, max(cores, key=lambda box: (box[1] - box[0]) * (box[3] - box[2])))
    sides = find_sides(probe)
    dark, bright = (side.level if side.abundant else NO_LEVEL for side in sides)
    shares = densities(probe, (dark, bright), blobs=False)
    peaks = probe.peaks()
    if np.count_nonzero((peaks == dark) | (peaks == bright)) <= _EXPLAINED * len(peaks):
        return None
    found = {"density": sum(shares), "levels": (dark, bright), "shares": shares, "boxes": boxes}
    return replace(NOTHING_FOUND, regime=Regime.EXTREMES, clipped=True, **found)  # type: ignore[arg-type]


def estimate(
    now: Canvas, before: Canvas | None, last: Regime, sensitivity: float, prompted: bool
) -> ImpulseEstimate:
    """`before` is the previous input, and `last` what was found in it.

    `prompted` makes faint outliers enough: chroma has only a faint copy of luma's.
    """
    probe = Probe(now)
    if scatter := find_scatter(probe):
        probe.snap(scatter.snap)
    sides = find_sides(probe)
    flat = find_flat_samples(probe, [side.level for side in sides if side.abundant])
    sizes = np.abs(flat.deviations)
    faint = sizes > max(_FAINT, _GRAIN_SIGMAS * flat.grain, flat.spread / 2)
    clear = faint & (sizes > CLEAR)
    if flat.grain > _MOST_GRAIN:  # so many impulses that they pass for grain
        clear = sizes > _STRONG + flat.spread / 2
    fixed = 0.0
    if before is not None and clear.any():
        earlier = probe.same_places(before).ravel()[flat.places[clear]]
        change = np.abs(earlier.astype(np.float32) - flat.values[clear])
        fixed = float(np.mean(change < sizes[clear] / 4))

    eagerness = sensitivity if last is Regime.CLEAN else sensitivity / _HOLD
    # Fixed impulses are better found by the learned stage, over time, unless they abound.
    eagerness *= 1 if fixed < _FIXED_SHARE else _RELUCTANCE
    levels = [side.level if _is_noise(side, flat, clear, eagerness) else NO_LEVEL for side in sides]
    rare = not any(side.abundant for side in sides)
    if rare and min(levels) < NO_LEVEL == max(levels) and _are_alike(probe, sides):
        levels = [side.level for side in sides]
    blobs = any(side.blobs for side in sides)
    shares = densities(probe, (levels[0], levels[1]), blobs)
    at_levels = (probe.centre == levels[0]) | (probe.centre == levels[1])
    clipped = int(np.count_nonzero(at_levels)) / at_levels.size > sum(shares) + _CLIPPED_SHARE
    other = (flat.values != levels[0]) & (flat.values != levels[1])
    if min(levels) < NO_LEVEL:
        eagerness *= _RELUCTANCE
    # Faint specks are as often true detail, but that is as often dark as bright.
    ways = (flat.deviations < 0, flat.deviations > 0)
    dark, bright = (_share(faint & other & way, flat.secluded) for way in ways)
    lopsided = abs(bright - dark) * sensitivity > _FAINT_SHARE
    echoed = prompted and _abound(faint & other, flat, sensitivity)
    outliers = lopsided or echoed or _abound(clear & other, flat, eagerness)
    if outliers and sum(shares) < _OVERWHELMING:
        regime = Regime.OUTLIERS
        levels = [side.level for side in sides]
    else:
        regime = Regime.EXTREMES if min(levels) < NO_LEVEL else Regime.CLEAN
    density = sum(shares)
    if regime is Regime.OUTLIERS:
        density += (1 - density) * min(1, float(np.mean(clear & other)) / VISIBLE_SHARE)
    traits = _traits(flat, clear, sides, shares, fixed)
    exact, _, near = _nearness(flat, clear, sides)
    smeared = near > 0.5 and exact < _EXPLAINED * near and not scatter
    smeared |= regime is Regime.EXTREMES and _have_halos(probe, levels)
    return ImpulseEstimate(
        regime,
        density,
        (levels[0], levels[1]),
        shares,
        clipped,
        blobs,
        fixed >= _FIXED_SHARE,
        smeared,
        flat.grain,
        traits,
        scatter=scatter,
    )


def _share(impulses: Array, among: Array) -> float:
    """Zero where there are too few to tell."""
    count = np.count_nonzero(impulses & among)
    return count / np.count_nonzero(among) if count >= _LEAST_IMPULSES else 0.0


def _abound(impulses: Array, flat: FlatSamples, eagerness: float) -> bool:
    secluded = _share(impulses, flat.secluded) / _SECLUDED_SHARE
    crowded = _share(impulses, np.ones_like(impulses)) / _CROWDED_SHARE
    return max(secluded, crowded) * eagerness > 1


def _is_noise(side: Side, flat: FlatSamples, clear: Array, eagerness: float) -> bool:
    if side.abundant:
        return True
    on_level = clear & (flat.values == side.level)
    if not on_level.any():
        return False
    same_way = clear & ((flat.deviations > 0) == (flat.deviations[on_level][0] > 0))
    typical = np.count_nonzero(on_level) > np.count_nonzero(same_way) / 2
    return bool(typical) and _abound(on_level, flat, 2 * eagerness)


def _are_alike(probe: Probe, sides: tuple[Side, Side]) -> bool:
    """Whether both levels have about as many peaks. Dark calm places show only the salt."""
    peaks = probe.peaks()
    fewer, more = sorted(int(np.count_nonzero(peaks == side.level)) for side in sides)
    return fewer > _LEAST_IMPULSES + more / 2


def _nearness(flat: FlatSamples, clear: Array, sides: tuple[Side, Side]) -> list[float]:
    """The shares of the clear impulses that are at one of the two levels, close to it, and near."""
    values = flat.values[clear].astype(np.float32)
    gaps = np.minimum(np.abs(values - sides[0].level), np.abs(values - sides[1].level))
    return [int((gaps < size).sum()) / (len(gaps) + 1) for size in (1, _FAINT, CLEAR)]


def _have_halos(probe: Probe, levels: list[int]) -> bool:
    """Whether the samples beside salt are darker than those further off, and the reverse."""
    ways = (probe.centre == levels[1]).astype(np.int32) - (probe.centre == levels[0])
    hit, offsets = ways != 0, ((0, 1), (0, -1), (1, 0), (-1, 0))
    beside, further = (
        np.stack([probe[n * dy, n * dx][hit][:_MOST_HALOS] for dy, dx in offsets]) for n in (1, 2)
    )
    counted = ~np.isin(beside, levels) & ~np.isin(further, levels)
    dips = (ways[hit][:_MOST_HALOS] * (further.astype(np.int32) - beside))[counted]
    excess = np.count_nonzero(dips > _HALO) - np.count_nonzero(dips < -_HALO)
    return bool(excess > 0.1 * len(dips) + 3 * len(dips) ** 0.5)


def _traits(
    flat: FlatSamples,
    clear: Array,
    sides: tuple[Side, Side],
    shares: tuple[float, float],
    fixed: float,
) -> Array:
    count = len(clear) + 1
    rates = [
        np.count_nonzero(way > size) / count
        for way in (-flat.deviations, flat.deviations)
        for size in (_FAINT, CLEAR, _STRONG)
    ]
    return np.array(
        [
            *np.log10(np.add([*rates, sum(shares)], 1e-3)) + 1.7,
            np.log2(flat.grain / LEVEL + 0.5) / 2 - 0.5,
            np.log2(flat.spread / LEVEL) - 4,
            *np.multiply(_nearness(flat, clear, sides), 2) - 1,
            fixed >= _FIXED_SHARE,
        ],
        np.float32,
    )
