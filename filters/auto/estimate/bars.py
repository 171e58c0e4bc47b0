"""Black bars round a picture under salt and pepper, whose black would pass for pepper."""

from dataclasses import dataclass

import numpy as np

from ...picture import Array
from ..canvas import LEVEL, Box, Canvas
from .impulses import ImpulseEstimate

_BLACK = (24 - 128) * LEVEL
_LEAST_LINES, _SAMPLED_SAMPLES = 3, 400
# The line just inside a bar must hold this much of the picture that the noise can have left.
_LEAST_SURVIVING = 0.3


@dataclass(frozen=True)
class Bars:
    """The bars' value, and the box of the picture between them."""

    value: int
    box: Box

    def hidden(self, canvas: Canvas) -> Canvas:
        """A copy with the picture mirrored over the bars, as it is beyond any edge."""
        top, bottom, left, right = self.box
        widths = (top, canvas.height - bottom), (left, canvas.width - right)
        return Canvas.of(np.pad(canvas.picture[top:bottom, left:right], widths, "reflect"))

    def paint(self, canvas: Canvas) -> None:
        top, bottom, left, right = self.box
        picture = canvas.picture
        picture[:top] = picture[bottom:] = picture[:, :left] = picture[:, right:] = self.value
        canvas.mirror()


def find_bars(seen: Canvas, found: ImpulseEstimate) -> Bars | None:
    picture = seen.picture
    corner = picture[:_LEAST_LINES, :_SAMPLED_SAMPLES], picture[:_SAMPLED_SAMPLES, :_LEAST_LINES]
    for edge in corner:
        values = np.setdiff1d(edge, found.levels)
        value = int(values[0]) if len(values) else found.levels[0]
        if len(values) > 1 or value > _BLACK:
            continue
        top, bottom = (_depth(lines, value, found) for lines in (picture, picture[::-1]))
        inner = picture[top : len(picture) - bottom].T
        left, right = (_depth(lines, value, found) for lines in (inner, inner[::-1]))
        if top + bottom + left + right:
            return Bars(value, (top, seen.height - bottom, left, seen.width - right))
    return None


def _depth(lines: Array, value: int, found: ImpulseEstimate) -> int:
    """How many lines from the first are a bar: nothing but its value and the noise."""
    dark, bright = found.levels
    most = len(lines) * 2 // 5
    for start in range(0, most, 32):
        part = lines[start : min(start + 32, most)]
        shares = ((part != value) & (part != dark) & (part != bright)).mean(axis=1)
        if shares.any():
            first = int(np.argmax(shares > 0))
            sharp = shares[first:][:2].max() > _LEAST_SURVIVING * (1 - found.density)
            if not sharp or start + first < _LEAST_LINES:
                return 0
            # Subtitles of pure white lie on a level, but they are more than the noise would make.
            salt, expected = (lines[: start + first] == bright).mean(axis=1), found.shares[1]
            chance = 6 * (expected / lines.shape[1]) ** 0.5
            return start + first if salt.max() <= 1.1 * expected + chance else 0
    return 0
