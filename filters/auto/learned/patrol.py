"""Chooses the places that the network looks at, when it does not look at all of a frame."""

from dataclasses import replace

import numpy as np

from ...picture import Array
from ..canvas import Box, Canvas
from ..draft import Draft
from ..yuv import Planes
from .history import Moment
from .screen import BLOCK, screen

_PART = 64, 96
_GLANCED_BLOCKS = 2100
_LEAST_SCORE = 0.2
# What a block has shown counts this much less with each frame.
_MEMORY = 0.97


class Patrol:
    """Ranks the screen's blocks, and puts last those that it has lately cleared."""

    def __init__(self, height: int, width: int) -> None:
        self._shape, self.frames, self._glances = (height, width), 0, 0
        self._scores = self._cleared = np.zeros(
            (-(-height // BLOCK), -(-width // BLOCK)), np.float32
        )
        """For each block: its score now, and the highest that proved to be true detail."""

    def advance(self) -> None:
        self.frames += 1
        self._cleared = _MEMORY * self._cleared

    def glance(self, moment: Moment) -> None:
        """Score a frame against its neighbours as they are, without a search for motion."""
        # A defect of one channel does not show in the others, so they take turns.
        self._glances += 1
        turn, plane = divmod(self._glances, 3 if moment.now.picture.colour == "rgb" else 1)
        drafts = moment.now, (*moment.before, moment.now)[0], (*moment.other, moment.now)[0]
        # So do the bands of a large picture.
        rows = len(self._scores)
        bands = min(-(-self._scores.size // _GLANCED_BLOCKS), rows)
        first, last = ((turn % bands + n) * rows // bands for n in (0, 1))
        now, before, other = (each.repaired[plane] for each in drafts)
        self._scores = screen(now, before, other, range(first, last))

    def score(self, now: Canvas, before: Canvas, other: Canvas) -> None:
        self._scores = screen(now, before, other, range(len(self._scores)))

    def likeliest(self, count: int) -> Array:
        """The corners of up to so many blocks, which are cleared unless `suspect` names them."""
        priorities = np.where(self._scores >= _LEAST_SCORE, self._scores / (1 + self._cleared), 0)
        order = np.argsort(-priorities, axis=None, kind="stable")[:count]
        blocks = np.unravel_index(order[priorities.flat[order] > 0], priorities.shape)
        self._clear(blocks)
        return BLOCK * np.stack(blocks, axis=1)

    def suspect(self, blocks: Array | slice) -> None:
        self._cleared.flat[blocks] = 0

    def likeliest_part(self, moment: Moment) -> Moment | None:
        """A small piece of the moment, round the likeliest block."""
        priorities = self._scores / (1 + self._cleared)
        block = np.unravel_index(np.argmax(priorities), priorities.shape)
        if self._scores[block] < _LEAST_SCORE:
            return None
        last = np.maximum(np.subtract(self._shape, _PART) + 7, 0)
        top, left = (
            (BLOCK * np.array(block) + (BLOCK - np.array(_PART)) // 2).clip(0, last) // 8 * 8
        )
        bottom, right = np.minimum(np.add((top, left), _PART), self._shape)
        self._clear(np.s_[top // BLOCK : -(-bottom // BLOCK), left // BLOCK : -(-right // BLOCK)])
        return _cropped(moment, (top, bottom, left, right))

    def _clear(self, blocks: tuple[Array | slice, ...]) -> None:
        self._cleared[blocks] = np.maximum(self._cleared[blocks], self._scores[blocks])


def _cropped(moment: Moment, box: Box) -> Moment:
    def crop(planes: Planes) -> Planes:
        parts = []
        for each in planes:
            down, across = (
                round(planes[0].height / each.height),
                round(planes[0].width / each.width),
            )
            rows = slice(box[0] // down, -(-box[1] // down))
            parts.append(Canvas.of(each.picture[rows, box[2] // across : -(-box[3] // across)]))
        return tuple(parts)

    def cropped(drafts: tuple[Draft, ...]) -> tuple[Draft, ...]:
        return tuple(replace(each, repaired=crop(each.repaired)) for each in drafts)

    repaired = crop(moment.now.repaired)
    seen = repaired if moment.now.finished else crop(moment.now.seen)
    now = replace(moment.now, seen=seen, repaired=repaired)
    return replace(
        moment,
        now=now,
        before=cropped(moment.before),
        other=cropped(moment.other),
        mean=crop(moment.mean),
    )
