"""The spots that the real repair networks propose in a clip, and the good or harm of each."""

from dataclasses import dataclass, replace

import numpy as np
from desalt.filters.auto.canvas import LEVEL
from desalt.filters.auto.network.runtime import CPU, network
from desalt.filters.auto.repair.decide import VOTES, decide, weigh
from desalt.filters.auto.repair.proposal import Proposal, propose
from desalt.filters.auto.repair.threshold import margins
from desalt.filters.auto.repair.views import Views
from desalt.filters.picture import Array
from numpy.random import Generator

from ..examples.repair import TrainingClip
from .records import TILE, put_out, walk

# In squared levels: a frame's error hardly counts below this.
_LEAST_ERROR = 0.05
_WIDE_SHARE = 0.7


@dataclass(frozen=True)
class Verdicts:
    """A row for each spot of one clip."""

    clues: Array
    frames: Array
    gains: Array
    """Its change of the frame's error, as a share of the least error that the frame can get."""
    stills: bool
    dust: bool


def verdicts(rng: Generator, case: TrainingClip) -> Verdicts:
    """By either repair network. The shipped decision makes each frame's past, as in use."""
    wide, suspicion = rng.random() < _WIDE_SHARE, rng.normal(0, 1)
    repairer = network("repair-large" if wide else "repair-small", CPU)
    rows, lately = [], np.zeros(VOTES, np.float32)
    for number, (views, target, _) in enumerate(walk(case, fast=not wide and rng.random() < 0.5)):
        proposal = propose(views, TILE, repairer, wide)
        gains = _gains(views, proposal, target)
        rows.append((proposal.clues, np.full(len(gains), number), gains))
        lately *= not case.stills
        odds = weigh(network("decision", CPU), proposal.clues, lately)
        odds = margins(views, proposal.weighed, odds)
        if (cells := decide(views, TILE, proposal, odds + suspicion).cells) is not None:
            put_out(views.moment, cells)
    clues, frames, gains = map(np.concatenate, zip(*rows, strict=True))
    return Verdicts(clues, frames, gains.astype(np.float32), case.stills, case.mode.dust)


def _gains(views: Views, proposal: Proposal, target: Array) -> Array:
    trial = replace(proposal, cells=proposal.cells.copy())
    if decide(views, TILE, trial, np.ones(len(trial.clues))).cells is None:
        return np.zeros(len(trial.clues))
    before, after = (
        np.square((each - target.astype(np.float32)) / LEVEL).sum(0)
        for each in (trial.now, trial.cells)
    )
    gains = np.bincount(trial.near.ravel(), (before - after).ravel(), len(trial.spots))
    least = max(before.sum() - gains.clip(0).sum(), 0) + _LEAST_ERROR * target.size
    return np.asarray(gains[trial.changing] / least)
