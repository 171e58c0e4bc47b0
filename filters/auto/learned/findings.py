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
_BESIDE = np.ones((3, 3), np.uint8)
# In 2x2 cells: how far round proven damage its rings and fringes are repaired too.
_REACH = np.ones((5, 5), np.uint8)
# A cell that would change by fewer levels stays as it is.
_LEAST_CHANGE = 1.5


@dataclass(frozen=True)
class Cells:
    """Some 2x2 cells of a picture."""

    blocks: Array
    """The flat number of the screen's block that each lies in."""
    proof: Array
    verdicts: Array

    @classmethod
    def joined(cls, parts: list["Cells"]) -> "Cells":
        parts = [cls(np.empty(0, int), np.empty(0), np.empty((0, outputs.VERDICTS))), *parts]
        columns = zip(*((each.blocks, each.proof, each.verdicts) for each in parts), strict=True)
        return cls(*map(np.concatenate, columns))


@dataclass(frozen=True)
class Findings:
    size: str
    """Of the network."""
    windows: Windows
    change: Array
    odds: Array
    """Of damage in each cell, in nats."""
    proof: Array
    """Of damage in or beside it, that no true detail could explain."""
    suspects: Cells
    """The likeliest cell of each spot that may be damaged."""
    specks: int
    """How many cells surely hold a speck that only `dust` repairs."""
    damaged: int
    """How many samples are likelier damaged than not."""
    coloured: bool

    @classmethod
    def of(cls, size: str, views: Views, windows: Windows) -> "Findings":
        inputs = features(views, windows.corners, windows.shape)
        change, verdicts = network.run(f"repair-{size}", inputs)
        odds, inner = verdicts[:, outputs.DAMAGE].max(axis=1), _inner_cells(windows)
        proof = cv2.dilate(verdicts[:, outputs.PROOF].reshape(-1, odds.shape[2]), _BESIDE)
        proof = proof.reshape(odds.shape)
        suspects = _suspects(odds, proof, inner, verdicts, windows)
        specks = int(np.count_nonzero(inner & (verdicts[:, outputs.SPECK] > outputs.SURE)))
        damaged = int(np.count_nonzero(inner[:, np.newaxis] & (verdicts[:, outputs.DAMAGE] > 0)))
        coloured = len(views.now) > 1
        return cls(size, windows, change, odds, proof, suspects, specks, damaged, coloured)

    def wanted(self, demand: float) -> Array:
        """The cells to change: in and near damage.

        A positive demand is for proof, anywhere in a patch, or a large blotch would be repaired in
        pieces. Otherwise the footage is known to be damaged, and the demand is for each cell's odds.
        """
        odds, proof = (each.reshape(-1, each.shape[2]) for each in (self.odds, self.proof))
        if demand > 0:
            count, patches = cv2.connectedComponents((odds > _PATCH_ODDS).view(np.uint8))
            met = np.bincount(patches[(proof > demand) & (patches > 0)], minlength=count) > 0
            proven = np.uint8(met).take(patches)
        else:
            proven = (odds > demand).view(np.uint8)
        near = cv2.dilate(proven, _REACH).reshape(self.odds.shape)
        sizes = np.abs(self.change[:, : PACKED if self.coloured else PHASES]).max(axis=1)
        return near & (sizes >= _LEAST_CHANGE)  # type: ignore[no-any-return]


def _inner_cells(windows: Windows) -> Array:
    inner = np.zeros((len(windows.corners), windows.shape[0] // 2, windows.shape[1] // 2), bool)
    for cells, (top, left, bottom, right) in zip(inner, windows.inner.tolist(), strict=True):
        cells[top:bottom, left:right] = True
    return inner


def _suspects(odds: Array, proof: Array, inner: Array, verdicts: Array, windows: Windows) -> Cells:
    flat = odds.reshape(-1, odds.shape[2])
    peaks = (flat >= cv2.dilate(flat, _REACH)) & (proof.reshape(flat.shape) > _LEAST_PROOF)
    cells = number, y, x = np.nonzero(peaks.reshape(odds.shape) & inner)
    top, left = windows.corners[number].T + 2 * np.stack([y, x])
    blocks = top // BLOCK * -(-windows.within[1] // BLOCK) + left // BLOCK
    return Cells(blocks, proof[cells], verdicts.transpose(0, 2, 3, 1)[cells])
