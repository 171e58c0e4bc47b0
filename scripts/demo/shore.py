"""What stands close to the camera: a signpost, grass and lupins. Sizes are plate pixels."""

import cv2
import numpy as np
from plate import SCALE, WIDTH, Image, grain, lettering, sprite

MEADOW_HEIGHT = 380
WAYS = [
    ("Salt Marsh", "10 min", "Boathouse 0.6 km · Ferry 1.4 km"),
    ("Pepper Pass", "2 h 35", "Median Hut 5.2 km · Summit 8.9 km"),
]
LUPINS = np.array([[95, 60, 200], [150, 60, 190], [225, 70, 140], [70, 80, 210], [235, 215, 205]])


def signpost() -> Image:
    """Drawn at twice the size, then shrunk."""
    shape = 1200, 900
    y, x = np.mgrid[: shape[0], : shape[1]]
    wood = (
        np.array([0.13, 0.075, 0.04])
        * np.exp(
            0.25 * grain(shape, 3, 90, 2)
            + 0.15 * grain(shape, 9, 200, 3)
            + 0.1 * grain(shape, 2, 5, 4)
        )[..., None]
    )
    wood *= np.interp(x, [640, 655, 690, 716], [1.6, 2.4, 0.7, 0.3])[..., None]
    wood *= np.where((y > 60) & (y < 440 + (x - 640) / 2), 0.4, 1)[..., None]
    image = sprite(wood, (abs(x - 678) < 38) & (y > 14 + abs(x - 678) / 3))
    for number, (place, time, beyond) in enumerate(WAYS):
        middle = 150 + 185 * number
        inset = np.minimum(80 - abs(y - middle), (x - 40 - abs(y - middle)) * 0.7)
        inset = np.minimum(inset, 840 - x)
        paint = np.array([0.85, 0.42, 0.02]) * (1.15 - x / 2200)[..., None]
        paint *= (1 + 0.04 * grain(shape, 40, 9, number) + 0.03 * grain(shape, 3, 3, 7))[..., None]
        paint *= np.where(inset < 5, np.where(y < middle, 1.5, 0.35), 1)[..., None]
        lines = [
            (place, 135, middle - 20, 54, "lm"),
            (time, 815, middle - 17, 42, "rm"),
            (beyond, 137, middle + 40, 32, "lm"),
        ]
        paint *= 1 - 0.985 * lettering(shape[::-1], lines)
        image = np.where((inset > 0)[..., None], sprite(paint, inset > 0), image)
    corners = np.array([[0, 0], [900, 0], [900, 1200], [0, 1200]], np.float32)
    askew = np.array([[70, 45], [895, 0], [870, 1200], [50, 1160]], np.float32)
    image = cv2.warpPerspective(image, cv2.getPerspectiveTransform(corners, askew), shape[::-1])
    return cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)


def meadow(seed: int, tallest: float, blur: float) -> Image:
    """One rank of plants, as wide as the plate. They are low in the middle, to show the lake."""
    rng = np.random.default_rng(seed)
    width = WIDTH * SCALE
    image = np.zeros((MEADOW_HEIGHT, width, 4), np.uint8)
    for _ in range(3600):
        x = rng.uniform(0, width)
        room = tallest * np.interp(x / width, [0, 0.15, 0.35, 0.55, 0.8], [1, 0.9, 0.15, 0.2, 1])
        if rng.random() < 0.016 and room > 0.6 * tallest:
            _lupin(image, rng, x, room * rng.uniform(0.75, 1.2))
        else:
            green = np.array([62, 92, 28]) + rng.random() ** 3 * np.array([170, 95, 50])
            _stem(image, rng, x, room * rng.uniform(0.3, 0.85), green * rng.uniform(0.4, 1.1), 0.3)
    cover = image[..., 3] / 255
    colour = (image[..., :3] / np.maximum(image[..., 3:], 1)) ** 2.2
    return cv2.GaussianBlur(sprite(colour, cover), (0, 0), blur)


def _stem(
    image: Image, rng: np.random.Generator, x: float, height: float, colour: Image, droop: float
) -> Image:
    """Draw a tapering curve from the bottom edge, and return the points along it."""
    along = np.linspace(0, 1, 24)
    spine = np.stack(
        [x + rng.normal(0, droop) * height * along**2.2, len(image) - height * along], axis=1
    )
    half = np.stack([rng.uniform(1, 2.6) * (1 - along**3), 0 * along], axis=1)
    outline = np.rint(16 * np.vstack([spine - half, (spine + half)[::-1]])).astype(np.int32)
    cv2.fillPoly(image, [outline], (*colour.tolist(), 255), cv2.LINE_AA, 4)
    return spine


def _lupin(image: Image, rng: np.random.Generator, x: float, height: float) -> None:
    spine = _stem(image, rng, x, height, np.array([70, 95, 40]), 0.07)
    hue = LUPINS[rng.integers(len(LUPINS))]
    for up in np.linspace(0, 1, 130):
        centre = [np.interp(14 + 9 * up, range(len(spine)), axis) for axis in spine.T]
        side, taper = np.sin(rng.uniform(0, 2 * np.pi)), 1 - 0.8 * up**1.5
        colour = (hue + up**3 * (np.array([190, 200, 150]) - hue)) * rng.normal(
            0.8 - side / 4, 0.13
        )
        box = (centre[0] + 12 * taper * side, centre[1]), (11 * taper, 3 + 4 * taper), -35 * side
        cv2.ellipse(image, box, (*colour.clip(0, 255).tolist(), 255), -1, cv2.LINE_AA)
