"""Clean synthetic clips: photographs, text and drawings that move as footage does.

The photographs are those that scikit-image ships, which are CC0 or in the public domain.
"""

import io
import string
from functools import cache
from typing import Literal, overload

import av
import cv2
import numpy as np
import skimage.data
from desalt.filters.picture import Array
from numpy.random import Generator

HEIGHT, WIDTH = 160, 224
_SHEET = 448
_COLOUR_PHOTOS = ("astronaut", "coffee", "chelsea", "rocket", "immunohistochemistry")
_GREY_PHOTOS = ("camera", "brick", "grass", "gravel", "coins", "text", "page")
_GRID = np.dstack(np.meshgrid(np.arange(WIDTH) - WIDTH / 2, np.arange(HEIGHT) - HEIGHT / 2))


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def to_bytes(values: Array) -> Array:
    return np.clip(np.rint(values), 0, 255).astype(np.uint8)


def clip(rng: Generator, frames: int) -> Array:
    """An RGB clip, now and then with a cut, a flash, grain or the marks of a codec."""
    drawn = rng.random() < 0.2
    pictures = shot(rng, frames, drawn)
    if rng.random() < 0.08:
        cut = int(rng.integers(2, frames))
        pictures[cut:] = shot(rng, frames - cut, drawn)
    if not drawn:
        gains = rng.normal(1, log_uniform(rng, 1e-4, 0.015), (frames, 1, 1, 1))
        gains[rng.integers(frames)] *= rng.choice([1, 1.3], p=[0.93, 0.07])
        pictures = pictures * np.asarray(gains * rng.choice([0.6, 1, 1, 1.2, 1.5]), np.float32)
        pictures += rng.choice([0, 0, -25]) + _grain(rng, pictures.shape)
    result = to_bytes(pictures)
    if rng.random() < 0.45:
        return through_codec(result, int(rng.integers(10, 27)))
    return np.stack([_halve_chroma(each) for each in result]) if rng.random() < 0.6 else result


@overload
def through_codec(frames: Array, quality: int, planar: Literal[False] = False) -> Array: ...
@overload
def through_codec(frames: Array, quality: int, planar: Literal[True]) -> list[Array]: ...
def through_codec(frames: Array, quality: int, planar: bool = False) -> Array | list[Array]:
    """Grey or RGB frames after H.264; with `planar`, the Y, U and V clips as they decode."""
    layout = "gray" if frames.ndim == 3 else "rgb24"
    buffer = io.BytesIO()
    with av.open(buffer, "w", format="matroska") as container:
        options = {"crf": str(quality), "preset": "veryfast", "threads": "1"}
        stream = container.add_stream("libx264", 25, options=options)
        encoder = stream.codec_context
        encoder.height, encoder.width = frames.shape[1:3]
        encoder.pix_fmt = "gray" if layout == "gray" else "yuv420p"
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, format=layout)))
        container.mux(stream.encode())
    buffer.seek(0)
    with av.open(buffer, "r") as source:
        decoded = list(source.decode(video=0))
    if layout == "rgb24" and not planar:
        return np.stack([frame.to_ndarray(format=layout) for frame in decoded])
    planes = planes_of(decoded)
    return planes if planar else planes[0]


def planes_of(frames: list[av.VideoFrame]) -> list[Array]:
    return [
        np.stack(
            [
                np.frombuffer(memoryview(p), np.uint8).reshape(p.height, -1)[:, : p.width]
                for p in planes
            ]
        )
        for planes in zip(*(frame.planes for frame in frames), strict=True)
    ]


def grey(rng: Generator, frames: Array) -> Array:
    """Luma, or one channel."""
    if rng.random() < 0.25:
        return np.ascontiguousarray(frames[..., rng.integers(3)])
    return np.stack([cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in frames])


def _grain(rng: Generator, shape: tuple[int, ...]) -> Array:
    strength = log_uniform(rng, 3, 16) if rng.random() < 0.1 else log_uniform(rng, 0.1, 2.5)
    channels = 3 if rng.random() < 0.3 else 1
    return strength * rng.standard_normal((*shape[:3], channels), np.float32)


def _halve_chroma(picture: Array) -> Array:
    planes = cv2.cvtColor(picture, cv2.COLOR_RGB2YCrCb)
    half = cv2.resize(planes, (WIDTH // 2, HEIGHT // 2), interpolation=cv2.INTER_AREA)
    planes[..., 1:] = cv2.resize(half, (WIDTH, HEIGHT))[..., 1:]
    return cv2.cvtColor(planes, cv2.COLOR_YCrCb2RGB)


def shot(rng: Generator, frames: int, drawn: bool) -> Array:
    sheet = (_page, _page, _page, _chart, _stars)[rng.integers(5)](rng) if drawn else _texture(rng)
    speed = 0 if rng.random() < (0.5 if drawn else 0.22) else log_uniform(rng, 0.1, 10)
    pictures = _moving(rng, sheet, frames, speed, rigid=drawn or rng.random() < 0.4)
    for _ in range(rng.integers(2 if drawn else 6)):
        layer = np.dstack([_texture(rng), _outlines(rng)])
        layer = _moving(rng, layer, frames, log_uniform(rng, 0.3, 10), rigid=rng.random() < 0.25)
        pictures += np.clip(layer[..., 3:], 0, 1) * (layer[..., :3] - pictures)
    if not drawn and rng.random() < 0.4:
        sigma, amount = rng.uniform(0.6, 1.2), rng.uniform(-1, 1)
        for picture in pictures:  # softer or sharper, as lenses and cameras make it
            picture += amount * (picture - cv2.GaussianBlur(picture, (0, 0), sigma))
    return pictures


def _moving(rng: Generator, sheet: Array, frames: int, speed: float, rigid: bool) -> Array:
    """Views of a sheet that drifts, turns, zooms and, unless rigid, bends."""
    on_grid = rigid and rng.random() < 0.5
    zoom = 1 if on_grid else rng.uniform(0.8, 1.5)  # above 1 it aliases, as sharp footage does
    place = _GRID * zoom + _SHEET // 2 + rng.integers(-60, 60, 2)
    flow = np.zeros_like(place)
    if not on_grid:
        flow += _GRID @ rng.normal(0, speed * 0.002, (2, 2))
    if not rigid:
        knots = rng.normal(0, speed * rng.uniform(0.05, 0.4), (*rng.integers(3, 12, 2), 2))
        flow += cv2.resize(knots, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC)
    drift = rng.normal(0, speed * 0.7, 2)
    exposure = 0 if on_grid else rng.choice([0, 0.15, 0.3])
    views = []
    for number in range(frames):
        drift += rng.normal(0, speed * 0.15, 2)
        step = flow + (np.rint(drift) if on_grid else drift)
        here = place if number == 0 else place + step
        place = here
        moments = [
            here + exposure * step * n for n in ((-1, 0, 1) if exposure * speed > 0.5 else (0,))
        ]
        looks = [
            cv2.remap(  # type: ignore[call-overload]  # the stubs demand a second map
                sheet,
                np.asarray(m, np.float32),
                None,
                cv2.INTER_CUBIC,
                borderMode=cv2.BORDER_REFLECT,
            )
            for m in moments
        ]
        views.append(sum(looks) / len(looks))
    return np.stack(views)


@cache
def _photos() -> list[Array]:
    colour = [getattr(skimage.data, name)() for name in _COLOUR_PHOTOS]
    motorcycle = skimage.data.stereo_motorcycle()[0]  # type: ignore[no-untyped-call]
    colour += 3 * [motorcycle] + colour[:2]
    greys = [getattr(skimage.data, name)() for name in (*_GREY_PHOTOS, "camera")]
    return colour + [np.dstack([each] * 3) for each in greys]


def _texture(rng: Generator) -> Array:
    if rng.random() < 0.12:
        return _leaves(rng)
    photo = _photos()[rng.integers(len(_photos()))]
    photo = np.rot90(photo, int(rng.integers(4)))
    photo = photo[:, :: rng.choice([1, -1])][..., rng.permutation(3)]
    zoom = log_uniform(rng, 0.45, 1.8)
    method = cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC
    photo = cv2.resize(np.ascontiguousarray(photo), None, fx=zoom, fy=zoom, interpolation=method)
    top, left = (rng.integers(max(1, size - _SHEET // 2)) for size in photo.shape[:2])
    photo = cv2.copyMakeBorder(photo, _SHEET // 4, _SHEET, _SHEET // 4, _SHEET, cv2.BORDER_REFLECT)
    curves = 255 * np.linspace(0, 1, 256)[:, None] ** (
        rng.uniform(0.7, 1.4) * rng.normal(1, 0.1, 3)
    )
    return cv2.LUT(
        photo[top : top + _SHEET, left : left + _SHEET], np.asarray(curves, np.float32)[:, None]
    )


def _colour(rng: Generator) -> list[float]:
    colour: list[float] = np.clip(rng.uniform(-20, 275) + rng.normal(0, 35, 3), 0, 255).tolist()
    return colour


def _leaves(rng: Generator) -> Array:
    """Overlapping shapes of every size, whose statistics are close to a photograph's."""
    sheet = np.full((2 * _SHEET, 2 * _SHEET, 3), _colour(rng), np.uint8)
    for size in np.sort(4 / rng.uniform(0.0005, 1, int(log_uniform(rng, 300, 5000))) ** 0.6)[::-1]:
        centre, thickness = rng.integers(2 * _SHEET, size=2), int(rng.choice([-1, -1, 2, 3]))
        axes = np.asarray(size * rng.uniform(0.3, 2, 2), np.int32).tolist()
        cv2.ellipse(
            sheet, centre.tolist(), axes, rng.uniform(0, 180), 0, 360, _colour(rng), thickness
        )
    return np.asarray(cv2.resize(sheet, (_SHEET, _SHEET), interpolation=cv2.INTER_AREA), np.float32)


def _outlines(rng: Generator) -> Array:
    """Where a layer is opaque: a few large shapes, or many small ones."""
    cover = np.zeros((_SHEET, _SHEET), np.uint8)
    size = log_uniform(rng, 3, 60)
    for _ in range(int(2 + 120 / size * rng.random())):
        corners = rng.uniform(60, _SHEET - 60, 2) + rng.normal(0, size, (7, 2)) * rng.uniform(
            0.3, 1, 2
        )
        cv2.fillConvexPoly(cover, cv2.convexHull(np.asarray(corners, np.int32)), 255, cv2.LINE_AA)
    return np.asarray(cover, np.float32) / 255


def _page(rng: Generator) -> Array:
    schemes: list[tuple[list[float], list[float]]] = [
        ([255] * 3, [0] * 3),
        ([0] * 3, [255] * 3),
        (_colour(rng), _colour(rng)),
    ]
    paper, ink = schemes[rng.choice(3, p=[0.65, 0.15, 0.2])]
    sheet = np.full((_SHEET, _SHEET, 3), paper, np.uint8)
    for _ in range(rng.integers(3)):
        corner, opposite = rng.integers(_SHEET, size=(2, 2)).tolist()
        cv2.rectangle(sheet, corner, opposite, _colour(rng), -1)
    return _write(rng, sheet, ink, rng.uniform(0.4, 1))


def _chart(rng: Generator) -> Array:
    patches = np.array([[_colour(rng) for _ in range(10)] for _ in range(10)], np.uint8)
    sheet = cv2.resize(patches, (_SHEET, _SHEET), interpolation=cv2.INTER_NEAREST)
    for _ in range(rng.integers(12)):
        x, y, length = rng.integers(_SHEET, size=3).tolist()
        end = [(x + length // 4, y), (x, y + length // 4), (length, x)][rng.integers(3)]
        cv2.line(sheet, (x, y), end, _colour(rng))
    return _write(rng, sheet, [int(rng.choice([0, 255]))] * 3, rng.uniform(0.1, 0.5))


def _write(rng: Generator, sheet: Array, ink: list[float], fullness: float) -> Array:
    letters = list(
        string.ascii_lowercase * 2 + string.ascii_uppercase + "0123456789iij..,:-_!" + " " * 16
    )
    cover = np.zeros((_SHEET, _SHEET), np.uint8)
    size, font, y = log_uniform(rng, 0.3, 0.8), int(rng.choice([0, 2, 3, 4])), 0
    while y < _SHEET:
        y += int(36 * size)
        if rng.random() < fullness:
            cv2.putText(
                cover, "".join(rng.choice(letters, 90)), (0, y), font, size, 255, 1, cv2.LINE_AA
            )
    share = np.clip(cover / 255 * rng.uniform(1, 1.3), 0, 1) if rng.random() < 0.7 else cover > 110
    return np.asarray(sheet + share[..., None] * (np.asarray(ink, np.float32) - sheet), np.float32)


def _stars(rng: Generator) -> Array:
    sky = np.zeros((_SHEET, _SHEET), np.float32)
    count, sigma = int(log_uniform(rng, 80, 1500)), rng.uniform(0.7, 1.6)
    sky[tuple(rng.integers(_SHEET, size=(2, count)))] = (
        rng.uniform(20, 260, count) * 2 * np.pi * sigma**2
    )
    return np.dstack([cv2.GaussianBlur(sky, (0, 0), sigma) + rng.uniform(0, 30)] * 3)
