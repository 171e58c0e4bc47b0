"""Turns clips into what the networks learn from, by way of the real dense stage and analysis.

A record is (frames, channels, rows, columns) of 16-bit counts. The past that it holds is the
truth, moved by the real warp. Warping is linear, so a fit has only its own error left to move.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
from desalt.filters.auto.analysis.alignment import Aligner
from desalt.filters.auto.analysis.moment import Moment, distinct
from desalt.filters.auto.budget import Budget
from desalt.filters.auto.canvas import LEVEL, Canvas
from desalt.filters.auto.dense.stage import DenseStage
from desalt.filters.auto.draft import Draft
from desalt.filters.auto.grain import views as grain
from desalt.filters.auto.network.cells import CellLayout, gather, scatter
from desalt.filters.auto.network.tiles import tiles
from desalt.filters.auto.repair import views as repair
from desalt.filters.auto.repair.candidates import candidates
from desalt.filters.auto.yuv import Planes, to_420
from desalt.filters.picture import Array, Picture
from numpy.random import Generator

from ..examples.repair import FILM, SHAPE, UNDAMAGED, TrainingClip

NO_KIND = -1
LABELS = 6
"""After the cells, the extras and the target: the motion down and across, how many frames ago
the past was put out (0 for none), where damage shows, where there is any, and its kind."""

(TILE,) = tiles(*SHAPE, 2)
# Damage that changes anything, and damage that shows.
_FAINT, _VISIBLE = 2.5 * LEVEL, 9 * LEVEL
# The search will see the network's last output, which keeps about this much of the grain.
_KEPT = 0.3


@dataclass(frozen=True)
class Labels:
    vectors: Array | None = None
    lag: int = 0
    shows: Array | int = 0
    near: Array | int = 0
    kind: int = NO_KIND


def of_repair(rng: Generator, case: TrainingClip) -> Array:
    frames = []
    for views, target, labels in walk(case, fast=rng.random() < 0.15):
        frames.append(_record(*candidates(views, TILE), target, labels))
        put_out(views.moment, target)
    return np.stack(frames)


def walk(case: TrainingClip, fast: bool) -> Iterator[tuple[repair.Views, Array, Labels]]:
    """Each frame's views, with the cells that it should get. The caller sets its output."""
    drafted = _drafts(case)
    mode = replace(case.mode, measured=drafted[0].scales[0].stretched)
    moments = [Moment(each.moment.now, each.moment.seen) for each in drafted]
    viewer = repair.Viewer(*SHAPE, mode, fast)
    for number, (draft, moment) in enumerate(zip(drafted, moments, strict=True)):
        earlier, later = moments[:number][::-1], moments[number + 1 :]
        if case.stills:
            alone = replace(mode, measured=draft.scales[0].stretched)
            viewer, earlier, later = repair.Viewer(*SHAPE, alone, fast), [], []
        views = viewer.views(moment, distinct(moment, earlier), distinct(moment, later))
        truth, spoilt = (_drawn(each[number], draft) for each in (case.truth, case.spoilt))
        leaves = case.kind == UNDAMAGED or (case.kind in FILM and not views.proves_dust)
        target, labels = _answer(moment, *((moment.seen,) * 2 if leaves else (truth, spoilt)))
        if views.neighbours and (past := views.neighbours[0]).is_earlier:
            lag = number - moments.index(past.moment)
            labels = replace(labels, vectors=past.alignment.vectors, lag=lag)
        kind = NO_KIND if leaves else repair.KINDS.index(case.kind)
        yield views, target, replace(labels, kind=kind)


def put_out(moment: Moment, cells: Array) -> None:
    moment.output = tuple(each.blank() for each in moment.now)
    scatter(repair.CELLS, cells, TILE, moment.output)
    for plane in moment.output:
        plane.mirror()


def _answer(moment: Moment, truth: Planes, spoilt: Planes) -> tuple[Array, Labels]:
    """Away from the damage nothing is to change, whatever a codec has done there."""
    now, seen, right, wrong = np.asarray(
        _cells(repair.CELLS, moment.now, moment.seen, truth, spoilt), np.int32
    )
    damage = np.maximum(np.abs(wrong - right), np.abs(seen - now))
    near = cv2.dilate(np.asarray(damage.max(0) > _FAINT, np.uint8), np.ones((3, 3), np.uint8))
    shows = ((damage > _VISIBLE) & (np.abs(right - now) > _VISIBLE)).any(0)
    return np.asarray(np.where(near, right, now), np.int16), Labels(shows=shows, near=near)


def of_grain(rng: Generator, case: TrainingClip) -> Array:
    fast, frames, before = rng.random() < 0.25, [], None
    aligner = Aligner(*SHAPE, fast)
    notes = np.zeros((*np.floor_divide(SHAPE, grain.NOTE_SIDE), grain.NOTED), np.uint8)
    for draft, picture in zip(_drafts(case), case.truth, strict=True):
        now = draft.moment.now
        right = now if case.kind == UNDAMAGED else _drawn(picture, draft)
        past, labels = None, Labels()
        if before and not case.stills and (alignment := aligner.align(now[0], *before)):
            past, labels = grain.Past(alignment.planes[1], notes), Labels(alignment.vectors, lag=1)
        cells, extras = grain.candidates(now, past, TILE)
        frames.append(_record(cells, extras, _cells(grain.CELLS, right)[0], labels))
        mix = cv2.addWeighted(now[0].picture, _KEPT, right[0].picture, 1 - _KEPT, 0)
        before = (Canvas.of(mix),), right
    return np.stack(frames)


def _drafts(case: TrainingClip) -> list[Draft]:
    budget, drafted, dense = Budget.of(case.given[0], "best"), [], None
    for picture in case.given:
        dense = DenseStage(picture, 1, budget) if case.stills or not dense else dense
        drafted.append(dense.restore(picture))
    return drafted


def _drawn(picture: Picture, like: Draft) -> Planes:
    return to_420(tuple(map(Canvas.drawn, picture.planes, like.scales)), picture.colour)


def _cells(layout: CellLayout, *views: Planes) -> Array:
    return np.stack([gather(layout, each, TILE) for each in views])


def _record(cells: Array, extras: Array, target: Array, labels: Labels) -> Array:
    size = cells.shape[2:]
    flow: Array | tuple[int, int] = (0, 0)
    if labels.vectors is not None:
        flow = np.rint(cv2.resize(labels.vectors, size[::-1])).transpose(2, 0, 1)
    rest = [*extras, *target, *flow, labels.lag, labels.shows, labels.near, labels.kind]
    record = np.empty((len(cells) * cells.shape[1] + len(rest), *size), np.int16)
    record[: -len(rest)] = cells.reshape(-1, *size)
    for channel, values in zip(record[-len(rest) :], rest, strict=True):
        channel[:] = values
    return record
