"""What the network found in some windows, and how its changes are made."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...picture import Array
from .. import network
from ..network import Windows
from ..packing import PACKED, PHASES
from . import outputs
from .features import Views, features
from .screen import BLOCK

# In nats. A spot with less proof is not even a near miss, and cells with lower odds are no patch.
_LEAST_PROOF, _PATCH_ODDS = -2.0, -1.0
# An instrument's still has no earlier frame to prove a track by, and little that looks like one.
_STILL_ALLOWANCE = 2.0
_BESIDE = np.ones((3, 3), np.uint8)
# In 2x2 cells: how far round proven damage its rings and fringes are repaired too.
_REACH = np.ones((5, 5), np.uint8)
# A cell that would change by fewer levels stays as it is.
_LEAST_CHANGE = 1.5
# The network can take strong grain for impulses: in more samples than this, by fewer levels.
_GRAIN_SHARE, _TALLEST_GRAIN = 0.22, 100


@dataclass(frozen=True)
class Spots:
    """Places in a picture, with the verdicts on them."""

    blocks: Array
    """The flat number of the screen's block that each lies in."""
    verdicts: Array

    @property
    def proof(self) -> Array:
        return self.verdicts[:, outputs.PROOF]

    @classmethod
    def of(cls, findings: list["Findings"]) -> "Spots":
        """The suspects of them all."""
        none = cls(np.empty(0, int), np.empty((0, outputs.VERDICTS)))
        parts = [none, *(each.suspects for each in findings)]
        columns = zip(*((each.blocks, each.verdicts) for each in parts), strict=True)
        return cls(*map(np.concatenate, columns))


@dataclass(frozen=True)
class Findings:
    size: str
    """Of the network."""
    windows: Windows
    change: Array
    odds: Array
    """Of damage in each 2x2 cell, in nats."""
    proof: Array
    """For each 4x4 samples."""
    suspects: Spots
    """The places where the proof peaks."""
    specks: int
    """How many places surely hold a speck that only `dust` repairs."""
    damaged: int
    """How many samples are likelier damaged than not."""
    coloured: bool

    @classmethod
    def of(cls, size: str, views: Views, windows: Windows) -> "Findings":
        name = "film-large" if size == "large" and views.film else f"repair-{size}"
        inputs = features(views, windows.corners, windows.shape)
        change, odds, verdicts = network.run(name, inputs)
        if views.measured and views.before is views.now:
            verdicts[:, outputs.PROOF] += _STILL_ALLOWANCE
        inner = _inner_cells(windows)
        damaged = int(np.count_nonzero(inner[:, np.newaxis] & (odds > 0)))
        inner = inner[:, 1::2, 1::2]
        specks = int(np.count_nonzero(inner & (verdicts[:, outputs.SPECK] > outputs.SURE)))
        suspects = _suspects(inner, verdicts, windows)
        odds, proof = odds.max(axis=1), verdicts[:, outputs.PROOF]
        coloured = len(views.now) > 1
        return cls(size, windows, change, odds, proof, suspects, specks, damaged, coloured)

    def wanted(self, demand: float) -> Array:
        """The cells to change: in and near each patch of damage whose proof meets the demand.

        Where the demand is lower still, it is for each cell's own odds.
        """
        odds = self.odds.reshape(-1, self.odds.shape[2])
        if demand > _PATCH_ODDS:
            sure = (self.proof > demand).repeat(2, 1).repeat(2, 2).reshape(odds.shape)
            count, patches = cv2.connectedComponents((odds > _PATCH_ODDS).view(np.uint8))
            met = np.bincount(patches[sure & (patches > 0)], minlength=count) > 0
            proven = met.view(np.uint8)[patches.astype(np.intp)]
        else:
            proven = (odds > demand).view(np.uint8)
        near = cv2.dilate(proven, _REACH).reshape(self.odds.shape)
        sizes = np.abs(self.change[:, : PACKED if self.coloured else PHASES]).max(axis=1)
        return near & (sizes >= _LEAST_CHANGE)  # type: ignore[no-any-return]


def are_grain(findings: list[Findings]) -> bool:
    """Whether the damage is nearly everywhere, and nowhere tall. That is for `degrain`."""
    if sum(each.damaged - _GRAIN_SHARE * 4 * each.odds.size for each in findings) <= 0:
        return False
    sizes = np.concatenate([np.abs(each.change[:, 0]).ravel() for each in findings])
    return bool(np.quantile(sizes, 0.999) < _TALLEST_GRAIN)


def _inner_cells(windows: Windows) -> Array:
    inner = np.zeros((len(windows.corners), windows.shape[0] // 2, windows.shape[1] // 2), bool)
    for cells, (top, left, bottom, right) in zip(inner, windows.inner.tolist(), strict=True):
        cells[top:bottom, left:right] = True
    return inner


def _suspects(inner: Array, verdicts: Array, windows: Windows) -> Spots:
    proof = verdicts[:, outputs.PROOF]
    flat = proof.reshape(-1, proof.shape[2])
    peaks = (flat >= cv2.dilate(flat, _BESIDE)) & (flat > _LEAST_PROOF)
    places = number, y, x = np.nonzero(peaks.reshape(proof.shape) & inner)
    top, left = windows.corners[number].T + 4 * np.stack([y, x])
    blocks = top // BLOCK * -(-windows.within[1] // BLOCK) + left // BLOCK
    return Spots(blocks, verdicts.transpose(0, 2, 3, 1)[places])
