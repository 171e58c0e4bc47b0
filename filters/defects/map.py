"""Where a sensor's defects are."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..picture import Array, Picture
from .repair import Repair


@dataclass(frozen=True)
class DefectMap:
    """Places count from 0 at the top left of the picture as it is stored, before any rotation."""

    width: int
    height: int
    pixels: frozenset[tuple[int, int]] = frozenset()
    """Each is (x, y)."""
    columns: frozenset[int] = frozenset()
    rows: frozenset[int] = frozenset()
    _repairs: dict[tuple[int, ...], Repair] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        size = f"{self.width}x{self.height}"
        if self.width < 1 or self.height < 1:
            raise ValueError(f"a defect map must be at least 1x1, not {size}")
        outside = [f"column {x}" for x in self.columns if not 0 <= x < self.width]
        outside += [f"row {y}" for y in self.rows if not 0 <= y < self.height]
        outside += [
            f"pixel {x} {y}"
            for x, y in self.pixels
            if not (0 <= x < self.width and 0 <= y < self.height)
        ]
        if outside:
            raise ValueError(f"{min(outside)} is outside the {size} picture: places count from 0")

    @classmethod
    def of_mask(cls, mask: Array) -> "DefectMap":
        """The map of an (H, W) array that is true at every defect."""
        columns, rows = (np.asarray(mask.all(axis=axis)) for axis in (0, 1))
        ys, xs = np.nonzero(mask & ~columns & ~rows[:, np.newaxis])
        lines = (frozenset(np.flatnonzero(each).tolist()) for each in (columns, rows))
        pixels = frozenset(zip(xs.tolist(), ys.tolist(), strict=True))
        return cls(mask.shape[1], mask.shape[0], pixels, *lines)

    def toggled(self, x: int, y: int) -> "DefectMap":
        """Add this pixel; or, if it is marked, remove it with any column or row through it."""
        if (x, y) in self.pixels or x in self.columns or y in self.rows:
            return replace(
                self,
                pixels=self.pixels - {(x, y)},
                columns=self.columns - {x},
                rows=self.rows - {y},
            )
        return replace(self, pixels=self.pixels | {(x, y)})

    def mask(self) -> Array:
        """A new (H, W) array, true at every defect."""
        mask = np.zeros((self.height, self.width), bool)
        xs, ys = np.array(list(self.pixels), np.intp).reshape(-1, 2).T
        mask[ys, xs] = True
        mask[:, list(self.columns)] = True
        mask[list(self.rows)] = True
        return mask

    def repair(self, picture: Picture, mosaic: bool = False) -> Picture:
        """Interpolate every defect from sound neighbours. All other samples stay as they are.

        In a Bayer `mosaic` the neighbours are those of the same colour.
        """
        if (picture.width, picture.height) != (self.width, self.height):
            raise ValueError(
                f"the defect map is for {self.width}x{self.height} pictures, and this one is "
                f"{picture.width}x{picture.height}: learn a map at this size with `desalt defects`"
            )
        step = 2 if mosaic else 1
        for shape in {plane.shape for plane in picture.planes}:
            if (step, *shape) not in self._repairs:
                self._repairs[step, *shape] = Repair(_subsampled(self.mask(), shape), step)
        return picture.with_planes(
            self._repairs[step, *plane.shape].apply(plane, picture.peak) for plane in picture.planes
        )


def subsampling(full: tuple[int, ...], shape: tuple[int, ...]) -> tuple[int, ...]:
    """How many pixels one sample of a plane covers, down and across."""
    return tuple(-(-whole // side) for whole, side in zip(full, shape, strict=True))


def _subsampled(mask: Array, shape: tuple[int, ...]) -> Array:
    """The mask for a plane of this shape: a chroma sample is bad if any pixel under it is."""
    small = np.zeros(shape, bool)
    down, across = subsampling(mask.shape, shape)
    ys, xs = np.nonzero(mask)
    small[ys // down, xs // across] = True
    return small
