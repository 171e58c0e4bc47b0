"""Between a picture as it is stored and as it is seen."""

from dataclasses import dataclass

import cv2
from desalt.filters.picture import Array

from ...frame import Frame

_TURNS = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}


@dataclass(frozen=True)
class Orientation:
    """Quarter turns anticlockwise and then a flip from left to right, of a stored size."""

    stored_width: int
    stored_height: int
    turns: int
    flipped: bool
    stored_aspect: float

    @classmethod
    def of(cls, frame: Frame, mirror: bool = False) -> "Orientation":
        properties, picture = frame.properties, frame.picture
        turns, flipped = properties.quarter_turns % 4, properties.mirrored != mirror
        return cls(picture.width, picture.height, turns, flipped, float(properties.pixel_aspect))

    @property
    def size(self) -> tuple[int, int]:
        """The width and height as seen, in pixels."""
        stored = self.stored_width, self.stored_height
        return stored[::-1] if self.turns % 2 else stored

    @property
    def aspect(self) -> float:
        """A pixel's width over its height, as seen."""
        return 1 / self.stored_aspect if self.turns % 2 else self.stored_aspect

    @property
    def shape(self) -> tuple[float, float]:
        """The size in square pixels: stretched, never squeezed, so that 1:1 shows every sample."""
        width, height = self.size
        return width * max(self.aspect, 1), height * max(1 / self.aspect, 1)

    def upright(self, image: Array) -> Array:
        if self.turns:
            image = cv2.rotate(image, _TURNS[self.turns])
        return cv2.flip(image, 1) if self.flipped else image

    def seen(self, x: int, y: int) -> tuple[int, int]:
        """Where a stored pixel is seen."""
        width, height = self.stored_width, self.stored_height
        for _ in range(self.turns):
            x, y, width, height = y, width - 1 - x, height, width
        return (width - 1 - x if self.flipped else x), y

    def stored(self, x: int, y: int) -> tuple[int, int]:
        """Which stored pixel is seen at a place."""
        width, height = self.size
        if self.flipped:
            x = width - 1 - x
        for _ in range(self.turns):
            x, y, width, height = height - 1 - y, x, height, width
        return x, y
