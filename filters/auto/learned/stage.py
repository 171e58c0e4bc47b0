"""Decides where the network runs, and how sure it must be.

While footage shows no damage, it only patrols: it looks at one small part of each frame, the most
suspicious that it has not lately cleared. Once it finds damage it looks further, and the more it
finds, the less proof it demands of each repair. So clean footage is cheap, and all but untouched.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...picture import Array
from ...stage import Leftover
from ..budget import Budget
from ..canvas import Box, Canvas
from ..draft import Draft
from ..network import Windows
from ..yuv import Planes, from_420
from . import outputs
from .features import Aligner, Views
from .findings import Findings
from .history import Moment
from .screen import BLOCK, screen

# Odds in nats: of a sure case, and those demanded where there has been none, and very many.
_SURE, _MOST_DEMAND, _LEAST_DEMAND = 1.0, 4.0, -3.0
# The demand falls by this much each time that the evidence doubles.
_DEMAND_STEP = 2.0
# Evidence is in blocks with a sure case. Clean footage has up to one, and one in so many samples.
_SAMPLES_PER_STRAY = 300_000
_WIDESPREAD = 2.0
# The weight of earlier frames in the evidence, in what a block has shown, and in what was left.
_MEMORY, _BLOCK_MEMORY, _LEFT_MEMORY = 0.6, 0.97, 0.9
_WAKEFUL_FRAMES = 4
_PATROL = 64, 96
_LEAST_WINDOWS, _WINDOWS_PER_FIND, _LEAST_SCORE = 16, 4, 0.2
_MOST_NAMED = 500


@dataclass(frozen=True)
class Repairs:
    planes: Planes
    kinds: tuple[str, ...] = ()
    share: float = 0
    """Of the samples that were damaged."""
    left: tuple[Leftover, ...] = ()


class LearnedStage:
    def __init__(self, height: int, width: int, suspicion: float, budget: Budget) -> None:
        self._shape, self._suspicion, self._budget = (height, width), suspicion, budget
        self._aligner = Aligner(height, width, budget.hurried)
        self._strays = 1 + height * width / _SAMPLES_PER_STRAY
        self._cleared = np.zeros((-(-height // BLOCK), -(-width // BLOCK)), np.float32)
        """The highest score of each block that proved to be true detail."""
        self._evidence: float | None = None
        self._found, self._wakeful, self._frames = 0, 1, 0
        self._kinds = np.zeros(len(outputs.KINDS))
        self._left: dict[Leftover, float] = {"specks": 0, "fixed": 0}

    def repair(self, moment: Moment) -> Repairs:
        draft, self._frames = moment.now, self._frames + 1
        self._cleared *= _BLOCK_MEMORY
        room = self._budget.room(draft)
        if draft.graphics or not room or not (self._wakeful or self._patrol(moment)):
            return Repairs(draft.repaired, left=self._leftovers())
        views = self._aligner.views(moment)
        findings, places, verdicts = self._search(views, room)
        self._found = len(_blocks(places))
        earlier = self._found / self._strays if self._evidence is None else self._evidence
        self._evidence = max(
            _MEMORY * earlier + (1 - _MEMORY) * self._found / self._strays,
            self._found / self._strays / 2,
        )
        demand = _MOST_DEMAND - _DEMAND_STEP * np.log2(max(self._evidence, 1))
        demand = max(demand, _LEAST_DEMAND) - self._suspicion
        self._note_leftovers(findings, demand, self._shape)
        proven = [each for each in findings if each.odds.max() > demand]
        self._wakeful = _WAKEFUL_FRAMES if proven else max(self._wakeful - 1, 0)
        if not proven:
            return Repairs(draft.repaired, left=self._leftovers())
        changed = tuple(each.copy() for each in views.now)
        for each in reversed(proven):  # where windows overlap, the likelier has the last word
            each.apply(demand, views.now, changed)
        for canvas in changed:
            canvas.mirror()
        planes = from_420(changed, views.now, draft.repaired, draft.picture.colour)
        share = np.count_nonzero(verdicts[:, outputs.DAMAGE] > 0) / np.prod(self._shape)
        return Repairs(planes, self._named(verdicts), float(share), self._leftovers())

    def _patrol(self, moment: Moment) -> bool:
        """Whether a look at the most suspicious part finds damage."""
        # A defect of one channel does not show in the others, so they take turns.
        plane = self._frames % 3 if moment.now.picture.colour == "rgb" else 0
        drafts = moment.now, moment.before or moment.now, moment.other or moment.now
        scores = screen(*(each.repaired[plane] for each in drafts))
        for _ in range(self._budget.patrols):
            place = np.unravel_index(np.argmax(self._priorities(scores)), scores.shape)
            if scores[place] < _LEAST_SCORE:
                break
            box = _box_round(np.array(place) * BLOCK + BLOCK // 2, self._shape)
            shape = box[1] - box[0], box[3] - box[2]
            views = Aligner(*shape, hurried=False).views(_cropped(moment, box))
            findings = Findings.of(self._budget.network, views, Windows.covering(*shape))
            self._note_leftovers([findings], _MOST_DEMAND, shape)
            places, verdicts = findings.cells(findings.odds, _SURE - self._suspicion, shape)
            certain = verdicts[:, outputs.DAMAGE] > _MOST_DEMAND - self._suspicion
            if certain.any() or len(_blocks(places)) > _WIDESPREAD:
                return True
            part = np.s_[
                box[0] // BLOCK : -(-box[1] // BLOCK), box[2] // BLOCK : -(-box[3] // BLOCK)
            ]
            self._cleared[part] = np.maximum(self._cleared[part], scores[part])
        return False

    def _priorities(self, scores: Array) -> Array:
        return scores / (1 + self._cleared)

    def _search(self, views: Views, room: int) -> tuple[list[Findings], Array, Array]:
        """Look at the likeliest blocks, and at all that there is room for if they show much."""
        affordable = room >= self._shape[0] * self._shape[1]
        widespread = self._evidence is None or self._evidence > _WIDESPREAD
        if widespread and affordable:
            return self._look(views, Windows.covering(*self._shape))
        scores = screen(views.now[0], views.before[0], views.other[0])
        order = np.argsort(-self._priorities(scores), axis=None, kind="stable")
        order = order[scores.flat[order] >= _LEAST_SCORE]
        side = 2 * BLOCK if self._budget.hurried else 3 * BLOCK
        count = room // side**2
        if not widespread:
            count = min(count, _LEAST_WINDOWS + _WINDOWS_PER_FIND * self._found)
        blocks = np.stack(np.unravel_index(order[: max(count, 1)], scores.shape), axis=1)
        corners = blocks * BLOCK - (side - BLOCK) // 2
        looked = self._look(views, Windows(corners, (side, side), (side - BLOCK) // 4))
        found = _blocks(looked[1])
        if not widespread and len(found) > min(_WIDESPREAD * self._strays, count / 2):
            self._evidence = None
            return self._search(views, room)
        self._cleared[*blocks.T] = np.maximum(self._cleared, scores)[*blocks.T]
        self._cleared[*found.T] = 0
        return looked

    def _look(self, views: Views, windows: Windows) -> tuple[list[Findings], Array, Array]:
        """The findings, and the sure cells' places and verdicts."""
        findings = windows.each_batch(partial(Findings.of, self._budget.network, views))
        sure = [each.cells(each.odds, _SURE - self._suspicion, self._shape) for each in findings]
        places = np.vstack([np.empty((0, 2), int), *(each[0] for each in sure)])
        return (
            findings,
            places,
            np.vstack([np.empty((0, outputs.VERDICTS)), *(each[1] for each in sure)]),
        )

    def _named(self, verdicts: Array) -> tuple[str, ...]:
        some = verdicts[:: 1 + len(verdicts) // _MOST_NAMED, outputs.KIND]
        votes = np.bincount(some.argmax(axis=1), minlength=len(self._kinds))
        self._kinds = _LEFT_MEMORY * self._kinds + votes / max(len(some), 1)
        order = np.argsort(-self._kinds)[:2]
        return tuple(outputs.KINDS[n] for n in order if self._kinds[n] > 0.6 * self._kinds.max())

    def _note_leftovers(
        self, findings: list[Findings], demand: float, shape: tuple[int, int]
    ) -> None:
        specks = fixed = 0
        for each in findings:
            specks += len(_blocks(each.cells(each.verdicts[:, outputs.SPECK], 0, shape)[0]))
            doubted = each.cells(np.where(each.odds > demand, -np.inf, each.odds), 0, shape)[1]
            kinds = doubted[:, outputs.KIND].argmax(axis=1)
            fixed += int(np.count_nonzero(kinds == outputs.KINDS.index("hot pixels")))
        for name, count in zip(self._left, (specks, fixed), strict=True):
            self._left[name] = _LEFT_MEMORY * self._left[name] + min(count, 2)

    def _leftovers(self) -> tuple[Leftover, ...]:
        return tuple(name for name, count in self._left.items() if count > 3)


def _blocks(places: Array) -> Array:
    """The blocks that these places lie in, each once."""
    numbers = np.unique(places[:, 0] // BLOCK << 16 | places[:, 1] // BLOCK)
    return np.stack([numbers >> 16, numbers & 0xFFFF], axis=1)


def _box_round(centre: Array, shape: tuple[int, int]) -> Box:
    starts = (
        (centre - np.array(_PATROL) // 2).clip(0, np.maximum(np.subtract(shape, _PATROL) + 7, 0))
        // 8
        * 8
    )
    stops = np.minimum(starts + _PATROL, shape)
    return int(starts[0]), int(stops[0]), int(starts[1]), int(stops[1])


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

    def cropped(draft: Draft | None) -> Draft | None:
        return draft and replace(draft, repaired=crop(draft.repaired))

    repaired = crop(moment.now.repaired)
    seen = crop(moment.now.seen) if moment.now.touched else repaired
    now = replace(moment.now, seen=seen, repaired=repaired)
    return replace(
        moment,
        now=now,
        before=cropped(moment.before),
        other=cropped(moment.other),
        mean=crop(moment.mean),
    )
