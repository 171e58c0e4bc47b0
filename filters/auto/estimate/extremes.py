"""Evidence that impulses sit on two fixed levels, as salt and pepper do."""

from dataclasses import dataclass, replace

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, LIMIT, NO_LEVEL
from .probe import REACH, Probe

_JUMP = 32 * LEVEL
# Text and clipped detail leave under 1% of a picture as lone samples of one level.
_LONE_SHARE = 0.02
# Free-standing 3x3 squares make at least this share of a level's edges, if its noise is blobs.
_SQUARE_SHARE = 0.1
_LEAST_SQUARES = 4
_PARTNER_SHARE = 0.25
_DITHER_EXCESS = 1.02
_ENOUGH_CONTEXTS = 100
_CROSS = ((0, -1), (0, 1), (-1, 0), (1, 0))
_CORNERS = ((-1, -1), (-1, 1), (1, -1), (1, 1))


@dataclass(frozen=True)
class Side:
    """The likeliest level of the dark, or of the bright, impulses."""

    level: int
    abundant: bool = False
    """Whether the level's pattern alone proves it to be noise."""
    blobs: bool = False


def find_sides(probe: Probe) -> tuple[Side, Side]:
    """The dark side and the bright one."""
    rise = probe.centre.astype(np.int32) - probe[0, -1]
    jumps = np.flatnonzero(np.abs(rise) > _JUMP)
    landings, rises = probe.centre.ravel()[jumps], rise.ravel()[jumps]
    dark, bright = _commonest(landings[rises < 0]), _commonest(landings[rises > 0])
    if dark == bright:  # one level in the middle of the range
        dark = NO_LEVEL
    ordinary = (probe.strips != dark) & (probe.strips != bright)
    sides = _side(probe, dark, ordinary), _side(probe, bright, ordinary)
    if sides[0].abundant == sides[1].abundant:
        return sides
    proven, other = sides[::-1] if sides[1].abundant else sides
    # Most jumps of the other side only return from the proven level, to a flat ground.
    own = ((rises < 0) == sides[1].abundant) & (landings - rises != proven.level)
    if (level := _commonest(landings[own])) not in (NO_LEVEL, proven.level):
        other = Side(level)
    # On a white page, salt shows only in the ink. There it is about as common as the pepper.
    reach = 3 if proven.blobs else 1
    ink = np.ones(probe.centre.shape, np.bool_)
    for beside in probe[0, -reach], probe[0, reach]:
        ink &= (beside != proven.level) & _apart(beside, other.level)
    found, expected = (
        np.count_nonzero(ink & (probe.centre == each.level)) for each in (other, proven)
    )
    if found <= _PARTNER_SHARE * expected + _LEAST_SQUARES:
        return sides
    other = replace(other, abundant=True)
    return (other, proven) if sides[1].abundant else (proven, other)


def densities(probe: Probe, levels: tuple[int, int], blobs: bool) -> tuple[float, float]:
    """The share of samples that noise has set to each level, true black and white aside.

    It is measured between two ordinary samples, where the picture itself is seldom extreme.
    """
    reach = 3 if blobs else 1
    left, right = probe[0, -reach], probe[0, reach]
    contexts = np.zeros(left.shape, np.bool_)
    for dy, dx in ((0, reach), (reach, 0), (reach, reach), (reach, -reach)):
        a, b = probe[dy, dx], probe[-dy, -dx]
        contexts |= (a != levels[0]) & (a != levels[1]) & (b != levels[0]) & (b != levels[1])
        if np.count_nonzero(contexts) > 10 * _ENOUGH_CONTEXTS:
            break
    count = np.count_nonzero(contexts)
    at_level = [probe.centre == level for level in levels]
    overall = np.array([np.count_nonzero(each) / each.size for each in at_level])
    if count >= _ENOUGH_CONTEXTS:
        local = np.array([np.count_nonzero(each & contexts) / count for each in at_level])
        # The overall share is the more exact, unless it is higher beyond doubt.
        doubt = 2.5 * np.sqrt((local * (1 - local) + 1 / count) / count)
        shares = np.where(overall > local + doubt, local, overall)
    elif overall.min() < overall.max() * 0.8 and overall.sum() > 0.99:  # a black-and-white picture
        beside = [(left != level) & (right != level) for level in levels]
        shares = np.array(
            [(a & b).sum() / (b.sum() + 1) for a, b in zip(at_level, beside, strict=True)]
        )
    else:
        shares = overall
    return float(shares[0]), float(shares[1])


def _commonest(values: Array) -> int:
    if not values.size:
        return NO_LEVEL
    levels, counts = np.unique(values, return_counts=True)
    # Where impulses are few, edges land on some ordinary level as often: favour the outer ones.
    return int(levels[np.argmax(counts * (np.abs(levels - values.mean() / 2) + _JUMP))])


def _side(probe: Probe, level: int, ordinary: Array) -> Side:
    if level == NO_LEVEL:
        return Side(NO_LEVEL)
    here = probe.centre == level
    beside = sum((probe[offset] == level).view(np.uint8) for offset in _CROSS)
    enough = max(_LONE_SHARE * here.size, 2 * _LEAST_SQUARES)
    # In grain, every common value has lone samples too, but they do not stand out.
    lone = here & (beside == 0) & _apart(probe[0, -1], level) & _apart(probe[0, 1], level)
    if is_dither(probe.strips == level):
        return Side(level)
    if np.count_nonzero(lone) > enough:
        return Side(level, abundant=True)
    holes = ordinary[REACH, :, REACH:-REACH] & (beside >= 3) & _apart(probe.centre, level)
    if np.count_nonzero(holes) > enough and _survivors_agree(probe, ordinary):
        return Side(level, abundant=True)
    blobs = _are_blobs(probe, level, here & (beside == 4), int((here & (beside < 4)).sum()))
    return Side(level, blobs, blobs)


def is_dither(marks: Array) -> bool:
    """Whether the marks in a probe's strips avoid each other. Those of noise fall anywhere."""
    centre, width = marks[REACH, :, REACH:-REACH], marks.shape[2] - 2 * REACH

    def changes(offsets: tuple[tuple[int, int], ...]) -> float:
        others = (marks[REACH + dy, :, REACH + dx :][:, :width] for dy, dx in offsets)
        return sum(int(np.count_nonzero(centre != each)) for each in others) / len(offsets)

    near, far = changes(((0, 1), (1, 0))), changes(((0, 2), (2, 0), (2, 2), (1, 3), (3, 0)))
    return bool(near > _DITHER_EXCESS * far + 3 * far**0.5)


def _apart(values: Array, level: int) -> Array:
    return (values > min(level + _JUMP // 2, LIMIT)) | (values < level - _JUMP // 2)


def _survivors_agree(probe: Probe, ordinary: Array) -> bool:
    """Tells a picture drowned in salt, whose survivors are alike, from specks on a white page."""
    pairs = ordinary[REACH, :, REACH:-REACH] & ordinary[REACH, :, REACH + 1 : 1 - REACH]
    steps = np.abs(probe.centre[pairs].astype(np.int32) - probe[0, 1][pairs])
    return bool(np.count_nonzero(steps < _JUMP / 2) > steps.size / 2)


def _are_blobs(probe: Probe, level: int, squares: Array, edges: int) -> bool:
    if not squares.any():
        return False
    for offset in _CORNERS:
        squares = squares & (probe[offset] == level)
    for dy, dx in _CROSS:
        squares = squares & (np.abs(probe[2 * dy, 2 * dx].astype(np.int32) - level) > _JUMP)
    count = np.count_nonzero(squares)
    return bool(count >= _LEAST_SQUARES and 8 * count > _SQUARE_SHARE * edges)
