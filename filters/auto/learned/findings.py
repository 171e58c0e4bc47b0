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

# In nats. A spot with lower odds is not even a near miss.
_LEAST_ODDS = -3.0
# In 2x2 cells: how far round proven damage its rings and fringes are repaired too.
_REACH = np.ones((5, 5), np.uint8)
# A cell that would change by fewer levels stays as it is.
_LEAST_CHANGE = 1.5


@dataclass(frozen=True)
class Cells:
    """Some 2x2 cells of a picture."""

    blocks: Array
    """The flat number of the screen's block that each lies in."""
    odds: Array
    verdicts: Array

    @classmethod
    def joined(cls, parts: list["Cells"]) -> "Cells":
        parts = [cls(np.empty(0, int), np.empty(0), np.empty((0, outputs.VERDICTS))), *parts]
        columns = zip(*((each.blocks, each.odds, each.verdicts) for each in parts), strict=True)
        return cls(*map(np.concatenate, columns))


@dataclass(frozen=True)
class Findings:
    size: str
    """Of the network."""
    windows: Windows
    change: Array
    odds: Array
    """Of damage in each cell, in nats."""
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
        suspects = _suspects(odds, inner, verdicts, windows)
        specks = int(np.count_nonzero(inner & (verdicts[:, outputs.SPECK] > outputs.SURE)))
        damaged = int(np.count_nonzero(inner[:, np.newaxis] & (verdicts[:, outputs.DAMAGE] > 0)))
        return cls(size, windows, change, odds, suspects, specks, damaged, len(views.now) > 1)

    def wanted(self, demand: float) -> Array:
        """The cells to change: in and near each patch of damage that meets the demand anywhere."""
        odds = self.odds.reshape(-1, self.odds.shape[2])
        proven = (odds > demand).view(np.uint8)
        if demand > 0:  # or a large blotch would be repaired in patches
            count, patches = cv2.connectedComponents((odds > 0).view(np.uint8))
            proven = np.uint8(np.bincount(patches[proven > 0], minlength=count) > 0).take(patches)
        near = cv2.dilate(proven, _REACH).reshape(self.odds.shape)
        sizes = np.abs(self.change[:, : PACKED if self.coloured else PHASES]).max(axis=1)
        return near & (sizes >= _LEAST_CHANGE)  # type: ignore[no-any-return]


def _inner_cells(windows: Windows) -> Array:
    inner = np.zeros((len(windows.corners), windows.shape[0] // 2, windows.shape[1] // 2), bool)
    for cells, (top, left, bottom, right) in zip(inner, windows.inner.tolist(), strict=True):
        cells[top:bottom, left:right] = True
    return inner


def _suspects(odds: Array, inner: Array, verdicts: Array, windows: Windows) -> Cells:
    flat = odds.reshape(-1, odds.shape[2])
    peaks = (flat >= cv2.dilate(flat, _REACH)) & (flat > _LEAST_ODDS)
    cells = number, y, x = np.nonzero(peaks.reshape(odds.shape) & inner)
    top, left = windows.corners[number].T + 2 * np.stack([y, x])
    blocks = top // BLOCK * -(-windows.within[1] // BLOCK) + left // BLOCK
    return Cells(blocks, odds[cells], verdicts.transpose(0, 2, 3, 1)[cells])
