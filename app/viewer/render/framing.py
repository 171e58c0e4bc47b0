"""Where the panes go on a canvas, and which part of the picture they show. All in device pixels."""

from dataclasses import dataclass
from math import ceil, floor
from typing import NamedTuple

from .orientation import Orientation

MOST_ZOOM = 64.0
_ZOOM_STOPS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, MOST_ZOOM)


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x < self.x + self.width and self.y <= y < self.y + self.height

    def nearest(self, x: float, y: float) -> tuple[float, float]:
        right, bottom = self.x + self.width - 1, self.y + self.height - 1
        return min(max(x, self.x), right), min(max(y, self.y), bottom)


@dataclass(frozen=True)
class Viewport:
    """The zoom and pan that all panes share."""

    zoom: float | None = None
    """Device pixels to a picture pixel. None fits the picture."""
    centre: tuple[float, float] = (0.5, 0.5)
    """The point in the middle of a pane, as shares of the picture's width and height."""


@dataclass(frozen=True)
class Framing:
    """Each cell shows the picture scaled to `scaled`, from `corner` of that onwards."""

    orientation: Orientation
    cells: tuple[Rect, ...]
    """One for each pane, in order."""
    spare: Rect | None
    """The cell that the grid has left over."""
    zoom: float
    fit: float
    scaled: tuple[int, int]
    corner: tuple[int, int]

    @property
    def scale(self) -> tuple[float, float]:
        width, height = self.orientation.size
        return self.scaled[0] / width, self.scaled[1] / height

    def pixel_at(self, x: float, y: float) -> tuple[int, int] | None:
        """The stored pixel shown at a point of the canvas."""
        if (share := self._share_at(x, y)) is None:
            return None
        width, height = self.orientation.size
        return self.orientation.stored(floor(share[0] * width), floor(share[1] * height))

    def place_of(self, x: int, y: int) -> tuple[float, float]:
        """The middle of a stored pixel, from the corner of any cell."""
        (x, y), (across, down) = self.orientation.seen(x, y), self.scale
        return (x + 0.5) * across - self.corner[0], (y + 0.5) * down - self.corner[1]

    def panned(self, right: float, down: float) -> Viewport:
        """The viewport after the picture is dragged so far."""
        if self.zoom <= self.fit:
            return Viewport(None if self.zoom == self.fit else self.zoom)
        x, y = self._centre
        return Viewport(self.zoom, (x - right / self.scaled[0], y - down / self.scaled[1]))

    def zoomed(self, zoom: float) -> Viewport:
        """The viewport at another zoom about the middle. Below the fit there is only 1:1."""
        return Viewport() if zoom <= self.fit and zoom != 1 else Viewport(zoom, self._centre)

    def pinned(self, before: "Framing", x: float, y: float) -> Viewport:
        """The viewport that brings back to a point of the canvas what `before` showed there."""
        for old, new in zip(before.cells, self.cells, strict=True):
            if old.holds(x, y) and (share := before._share_at(x, y)):
                across, down = (share[n] * self.scaled[n] - self.corner[n] for n in (0, 1))
                return self.panned(x + 0.5 - new.x - across, y + 0.5 - new.y - down)
        return self.panned(0, 0)

    def next_zoom(self, direction: int) -> float:
        """The next zoom in (1) or out (-1). Whole numbers keep magnified pixels equal in size."""
        if direction > 0:
            return next(
                (stop for stop in _ZOOM_STOPS if stop > self.zoom), max(self.fit, MOST_ZOOM)
            )
        return next((stop for stop in reversed(_ZOOM_STOPS) if stop < self.zoom), self.fit)

    @property
    def _centre(self) -> tuple[float, float]:
        cell = self.cells[0]
        return (
            (self.corner[0] + cell.width / 2) / self.scaled[0],
            (self.corner[1] + cell.height / 2) / self.scaled[1],
        )

    def _share_at(self, x: float, y: float) -> tuple[float, float] | None:
        for cell in self.cells:
            if cell.holds(x, y):
                return (
                    (floor(x) + 0.5 - cell.x + self.corner[0]) / self.scaled[0],
                    (floor(y) + 0.5 - cell.y + self.corner[1]) / self.scaled[1],
                )
        return None


def arrange(
    count: int, canvas: tuple[int, int], gap: int, orientation: Orientation, viewport: Viewport
) -> Framing:
    """Lay `count` panes out in whichever grid shows the picture largest."""
    width, height = orientation.shape

    def room(columns: int) -> tuple[int, int]:
        rows = ceil(count / columns)
        across, down = (side + (gap if count == 1 else -gap) for side in canvas)
        return max(1, across // columns - gap), max(1, down // rows - gap)

    def fit(columns: int) -> float:
        return min(room(columns)[0] / width, room(columns)[1] / height)

    grids = [columns for columns in range(count, 0, -1) if -count % columns <= 1]
    columns = max(grids, key=fit)
    rows = ceil(count / columns)
    zoom = viewport.zoom or fit(columns)
    scaled = max(1, round(width * zoom)), max(1, round(height * zoom))
    across, down = min(scaled[0], room(columns)[0]), min(scaled[1], room(columns)[1])
    left = (canvas[0] + gap - columns * (across + gap)) // 2
    top = (canvas[1] + gap - rows * (down + gap)) // 2
    cells = [
        Rect(left + column * (across + gap), top + row * (down + gap), across, down)
        for row in range(rows)
        for column in range(columns)
    ]
    # The last pane keeps the last cell, under the one that it is compared with.
    spare = cells.pop(-2) if len(cells) > count else None
    corner = (
        _corner(viewport.centre[0], scaled[0], across),
        _corner(viewport.centre[1], scaled[1], down),
    )
    return Framing(orientation, tuple(cells), spare, zoom, fit(columns), scaled, corner)


def _corner(centre: float, whole: int, shown: int) -> int:
    return min(max(round(centre * whole - shown / 2), 0), whole - shown)
