"""Renders the demo clip from nothing but code, in a few minutes.

    uv run python scripts/demo/render.py assets/demo.mp4

Every motion is a function of `phase`, which goes once round a circle, so the clip loops.
"""

import sys

import av
import balloon
import cv2
import landscape
import numpy as np
import shore
from plate import EYE, FOCAL, HEIGHT, HORIZON, SCALE, WIDTH, Image, develop, over, paste
from rich.progress import track

SIZE, RATE, FRAMES = (960, 540), 30, 240
QUALITY = 23  # x264's CRF: the best that keeps the clip under 3 MB
BT709 = 1


class Lake:
    """Ripples that bend the reflection. Each wave runs a whole number of cycles in the loop."""

    TOP = HORIZON * SCALE

    def __init__(self, cover: Image) -> None:
        self._y, self._x = np.mgrid[self.TOP : HEIGHT * SCALE, : WIDTH * SCALE].astype(np.float32)
        self._dip = (self._y - self.TOP + 0.5) / (FOCAL * SCALE)
        self._cover = cover[self.TOP :, :, None]
        self._tint = np.exp(-self._dip[..., None] * np.array([3.6, 2.2, 1.7], np.float32) - 0.15)
        z = EYE / self._dip
        x = z * (self._x - WIDTH * SCALE / 2) / (FOCAL * SCALE)
        footprint = z * z / (EYE * FOCAL)
        rng = np.random.default_rng(3)
        self._waves = {}
        for cycles, length in ((2, 14), (3, 5.5), (4, 2.4), (6, 1.1), (9, 0.55)):
            waves = np.zeros(z.shape, np.complex64)
            for heading in rng.normal(0.1, 0.6, 7):
                along = (x * np.sin(heading) + z * np.cos(heading)) / length
                waves += np.exp(2j * np.pi * (along * rng.uniform(0.7, 1.4) + rng.random()))
            self._waves[cycles] = waves * np.exp(-((2.5 * footprint / length) ** 2))

    def draw(self, canvas: Image, reflection: Image, phase: float) -> None:
        turned = (wave * np.complex64(np.exp(1j * n * phase)) for n, wave in self._waves.items())
        tilt = np.asarray(sum(turned))
        x, y = self._x + 2.2 * self._dip * tilt.imag, self._y + (0.4 + 8 * self._dip) * tilt.real
        soft = cv2.GaussianBlur(reflection, (0, 0), sigmaX=0.7, sigmaY=2.2)
        water: Image = cv2.remap(soft, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        water *= self._tint * (1 + 0.014 * tilt.real[..., None])
        canvas[self.TOP :] += self._cover * (water - canvas[self.TOP :])


class Scene:
    def __init__(self) -> None:
        self._view, self._reflection, lake = landscape.trace()
        self._lake = Lake(lake)
        self._signpost = shore.signpost()
        self._meadows = shore.meadow(1, 290, 0.6), shore.meadow(4, 220, 1.3)
        b = balloon
        warm = [b.RED, b.ORANGE, b.YELLOW, b.CREAM, b.NAVY, b.TEAL, b.YELLOW, b.ORANGE, b.RED]
        self._near = b.Balloon(84, warm, lambda gore, row: (row + abs(gore % 4 - 2)) // 2, "desalt")
        # Each with the middle of its path. Their patterns repeat every two gores.
        self._far = [
            (b.Balloon(11, [b.YELLOW, b.RED], lambda gore, row: row // 3), 640, 300),
            (b.Balloon(19, [b.TEAL, b.YELLOW], lambda gore, row: gore + row // 4), 900, 235),
            (b.Balloon(36, [b.RED, b.CREAM], lambda gore, row: gore), 735, 110),
        ]

    def frame(self, phase: float) -> Image:
        canvas, reflection = self._view.copy(), self._reflection.copy()
        for number, (each, x, y) in enumerate(self._far, 1):
            own = phase + 2 * number
            x, y = x + 7 * number * np.cos(own), y + 5 * number * np.sin(own)
            _hang(canvas, reflection, each.draw(2 * phase / np.pi), x, y)
        x, y = 245 + 34 * np.sin(phase + 2), 108 + 14 * np.cos(phase + 2)
        _hang(canvas, reflection, self._near.draw(0.9 * np.sin(phase)), x, y)
        _draw_birds(canvas, phase)
        self._lake.draw(canvas, reflection, phase)

        # The camera slides as it pans, so near things move more than far ones.
        slide = -26 * np.sin(phase)
        over(canvas[-shore.MEADOW_HEIGHT :], _blown(self._meadows[0], phase, slide))
        paste(canvas, self._signpost, 1500 + 1.3 * slide, 730)
        over(canvas[-shore.MEADOW_HEIGHT :], _blown(self._meadows[1], phase + 1, 1.8 * slide))
        return np.rint(develop(_filmed(canvas, phase))).astype(np.uint8)


def _hang(canvas: Image, reflection: Image, drawn: Image, x: float, y: float) -> None:
    paste(canvas, drawn, SCALE * x, SCALE * y)
    paste(reflection, drawn[::-1], SCALE * x, SCALE * (2 * (HORIZON + 5) - y) - len(drawn))


def _draw_birds(canvas: Image, phase: float) -> None:
    """A skein that crosses the whole plate once in the loop."""
    for rank in range(-3, 4):
        flap = np.sin(18 * phase + 1.3 * rank)
        wing = np.array([[0, 2], [-3, -2 - 6 * flap], [-11, -1 - 13 * flap], [-6, 3]])
        bird = np.zeros((40, 48, 4), np.uint8)
        for part in (wing, wing * [-0.6, 0.8], [[-12, 3], [0, 0], [15, 1], [2, 5]]):
            outline = np.rint(16 * (np.add(part, [24, 20]))).astype(np.int32)
            cv2.fillPoly(bird, [outline], (255, 225, 190, 255), cv2.LINE_AA, 4)
        x = (phase / (2 * np.pi) + 0.5 - abs(rank) * 0.019 - rank * 0.004) % 1 * WIDTH * SCALE
        y = 725 + 11 * rank + 14 * np.sin(2 * phase + rank / 2)
        paste(canvas, bird.astype(np.float32) / 255, x - 24, y)


def _blown(meadow: Image, phase: float, slide: float) -> Image:
    y, x = np.indices(meadow.shape[:2], np.float32)
    gust = np.sin(3 * phase - x[0] / 260) + 0.5 * np.sin(7 * phase - x[0] / 90)
    bent = x - slide - 13 * gust * (1 - y / len(y)) ** 2
    return cv2.remap(meadow, bent.astype(np.float32), y, cv2.INTER_LINEAR)


def _filmed(canvas: Image, phase: float) -> Image:
    """What a hand-held camera sees: it pans, zooms and rolls a little."""
    centre = np.array([WIDTH / 2 + 62 * np.sin(phase), HEIGHT / 2 + 22 + 12 * np.sin(2 * phase)])
    zoom, roll = 1.02 - 0.025 * np.cos(phase), 0.3 * np.sin(2 * phase + 1)
    move: Image = cv2.getRotationMatrix2D(SCALE * centre, roll, zoom)
    move[:, 2] += SCALE * (np.divide(SIZE, 2) - centre)
    seen = cv2.warpAffine(canvas, move, np.multiply(SIZE, SCALE).tolist(), flags=cv2.INTER_CUBIC)
    return cv2.resize(seen, SIZE, interpolation=cv2.INTER_AREA)


def main(path: str) -> None:
    scene = Scene()
    with av.open(path, "w", options={"movflags": "+faststart"}) as container:
        # A keyframe every two seconds keeps seeks quick.
        options = {"crf": str(QUALITY), "preset": "slower", "tune": "film", "g": str(2 * RATE)}
        stream = container.add_stream("libx264", RATE, options=options)
        encoder = stream.codec_context
        encoder.width, encoder.height = SIZE
        encoder.pix_fmt = "yuv420p"
        encoder.colorspace = encoder.color_primaries = encoder.color_trc = BT709
        for index in track(range(FRAMES), "Rendering"):
            frame = av.VideoFrame.from_ndarray(scene.frame(2 * np.pi * index / FRAMES), "rgb24")
            frame = frame.reformat(
                format="yuv420p", dst_colorspace="ITU709", dst_color_range="MPEG"
            )
            container.mux(stream.encode(frame))
        container.mux(stream.encode())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
