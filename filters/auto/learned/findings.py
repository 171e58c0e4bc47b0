"""What the network found in some windows, and how its changes are made."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from ...picture import Array
from .. import network
from ..network import Windows
from ..packing import PACKED, PHASES, add_changes
from ..yuv import Planes
from . import outputs
from .features import Views, features

# In 2x2 cells: how far round proven damage its rings and fringes are repaired too.
_REACH = 2
# A cell that would change by fewer levels stays as it is.
_LEAST_CHANGE = 1.5


@dataclass(frozen=True)
class Findings:
    windows: Windows
    change: Array
    verdicts: Array

    @classmethod
    def of(cls, size: str, views: Views, windows: Windows) -> "Findings":
        inputs = features(views, windows.corners, windows.shape)
        return cls(windows, *network.run(f"repair-{size}", inputs))

    @cached_property
    def odds(self) -> Array:
        """Of damage in each cell, in nats."""
        return self.verdicts[:, outputs.DAMAGE].max(axis=1)  # type: ignore[no-any-return]

    def cells(self, odds: Array, least: float, shape: tuple[int, int]) -> tuple[Array, Array]:
        """The cells with odds above `least`: their places in the picture, and their verdicts."""
        rim = self.windows.halo // 2
        number, y, x = np.nonzero(odds[:, rim:-rim, rim:-rim] > least)
        places = self.windows.corners[number] + 2 * (np.stack([y, x], axis=1) + rim)
        inside = ((places >= 0) & (places < shape)).all(axis=1)
        return places[inside], self.verdicts[number, :, y + rim, x + rim][inside]

    def apply(self, demand: float, source: Planes, target: Planes) -> None:
        """Make the changes near any cell whose odds meet the demand."""
        proven = (self.odds > demand).view(np.uint8)
        square = np.ones((2 * _REACH + 1,) * 2, np.uint8)
        near = cv2.dilate(proven.reshape(-1, proven.shape[2]), square).reshape(proven.shape)
        sizes = np.abs(self.change[:, : PACKED if len(source) > 1 else PHASES]).max(axis=1)
        add_changes(self.change, near & (sizes >= _LEAST_CHANGE), self.windows, source, target)
