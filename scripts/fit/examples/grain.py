"""Clips with noise as cameras, films, tapes and codecs leave it, and with none."""

import cv2
import numpy as np
from desalt.filters.auto.repair.views import RepairMode
from desalt.filters.auto.yuv import YUV_TO_RGB
from desalt.filters.picture import Array
from numpy.random import Generator

from ..scenes import log_uniform
from .faults import CameraModel
from .files import FileFormat
from .footage import Footage, blurred, each, sharpened
from .repair import SHAPE, UNDAMAGED, TrainingClip

FRAMES = 12
SHARES = {UNDAMAGED: 12, "white": 13, "sensor": 18, "drawn": 46, "real": 5, "under impulses": 6}


def case(rng: Generator, footage: Footage, name: str = "") -> TrainingClip:
    shares = np.array(list(SHARES.values()))
    name = name or str(rng.choice(list(SHARES), p=shares / shares.sum()))
    footage = Footage(footage.material, textured=0.35)
    stills = rng.random() < (0.35 if name == UNDAMAGED else 0.22)
    # A clip's codec has taken its finest detail. Photographs and the small runs have theirs.
    takes, chances = (4, [0.3, 0.6, 0.1]) if stills else (1, [0.55, 0.2, 0.25])
    source = str(rng.choice(["", "photos", "small"], p=chances))
    tricky = 0.5 if name == UNDAMAGED else 0.12
    clean = np.vstack(
        [footage.clip(rng, FRAMES // takes, SHAPE, tricky, source) for _ in range(takes)]
    )
    if name != UNDAMAGED and rng.random() < 0.3:  # most cameras are softer than their pixels
        clean = blurred(clean, log_uniform(rng, 0.4, 1.5))
    elif rng.random() < 0.3:
        clean = sharpened(rng, clean).clip(0, 255)
    if rng.random() < 0.15:
        clean = clean * np.asarray(
            1 + rng.normal(0, rng.uniform(0, 0.035), (FRAMES, 1, 1, 1)), np.float32
        )
    truth, noisy = _spoil(rng, clean, name, footage)
    lossy = {"sensor": 0.7, "under impulses": 0, "white": 0.15}.get(name, 0.33)
    form = FileFormat.draw(rng, lossy, mjpeg=0.85 if stills else 0.55 if name == "sensor" else 0.15)
    given = form.pictures(noisy, encoded=True)
    return TrainingClip(
        given if name == UNDAMAGED else form.pictures(truth),
        given,
        given,
        name,
        RepairMode(),
        stills,
    )


def _spoil(rng: Generator, clean: Array, name: str, footage: Footage) -> tuple[Array, Array]:
    if name == UNDAMAGED:
        return clean, clean
    sigma = log_uniform(rng, 1.5, 12) if rng.random() < 0.5 else rng.uniform(4, 15)
    if name == "sensor":
        camera, shot = CameraModel(rng, noisy=False), rng.random()
        light = blurred(clean[..., 1], 0.6) / 110
        noise = sigma * np.sqrt(1 - shot + shot * light) * _white(rng, clean.shape[:3])
        hot = rng.random(clean.shape[1:3]) < rng.choice([0, 0, 5e-4])
        noise += hot * rng.uniform(20, 120, hot.shape)
        return camera.shoot(clean), camera.shoot(clean, np.asarray(noise, np.float32))
    if name in ("drawn", "real"):
        noise = _drawn(rng, clean.shape[:3]) if name == "drawn" else _real(rng, footage)
        return clean, clean + np.float32(0.75 * sigma) * noise * _unevenness(rng, clean)
    channels = rng.choice([1, 3, 3])
    gain = rng.uniform(1, 2.4) if channels == 3 and name == "white" else 1
    noisy = clean + _white(rng, (*clean.shape[:3], channels)) * np.float32(sigma * gain)
    if name == "under impulses":
        draw, density = rng.random((*clean.shape[:3], 1)), log_uniform(rng, 0.02, 0.4)
        noisy = np.where(draw < density, 255 * (draw < density / 2), noisy)
    return clean, noisy


def _white(rng: Generator, shape: tuple[int, ...]) -> Array:
    return rng.standard_normal(shape, np.float32)


def _field(rng: Generator, shape: tuple[int, ...], across: float, down: float) -> Array:
    """Of unit power, with a coarser part."""
    field = blurred(_white(rng, shape), across, down)
    if rng.random() < 0.3:  # sharpened
        field += np.float32(rng.uniform(0.3, 2)) * (
            field - blurred(field, across + 0.6, down + 0.6)
        )
    size = np.maximum(np.asarray(np.divide(shape[1:], (2 + 3 * down, 2 + 3 * across)), np.int32), 2)
    coarse = _white(rng, (shape[0], *size))
    coarse = each(lambda f: cv2.resize(f, shape[:0:-1], interpolation=cv2.INTER_CUBIC), coarse)
    field = field / field.std() + np.float32(rng.uniform(0, 0.75) ** 2) * coarse
    return field / field.std()


def _drawn(rng: Generator, shape: tuple[int, ...]) -> Array:
    """RGB noise of any spectrum: coarser in colour, perhaps streaky, perhaps partly fixed."""
    size, streak = log_uniform(rng, 0.3, 1.4), rng.uniform(1.5, 4) if rng.random() < 0.15 else 1
    luma, colour = _field(rng, shape, size * streak, size / streak**0.5), log_uniform(rng, 0.6, 3)
    strength = np.float32(rng.choice([0, log_uniform(rng, 0.15, 1.1)], p=[0.15, 0.85]))
    half = shape[0], shape[1] // 2, shape[2] // 2
    chroma = np.stack([_field(rng, half, colour * streak / 2, colour / 2) for _ in "uv"], -1)
    chroma = each(lambda f: cv2.resize(f, shape[:0:-1]), chroma * strength)
    if rng.random() < 0.12:  # fixed columns
        luma += _white(rng, (1, 1, shape[2])) * np.float32(rng.uniform(0.1, 0.5))
    if rng.random() < 0.1:  # rows
        luma += _white(rng, (*shape[:2], 1)) * np.float32(rng.uniform(0.1, 0.4))
    noise = np.concatenate([luma[..., None], chroma], -1)
    kept = np.float32(rng.uniform(0.2, 0.8) * (rng.random() < 0.12))  # by a camera's own filter
    for frame, last in zip(noise[1:], noise, strict=False):
        frame[:] = kept * last + np.sqrt(1 - kept**2) * frame
    return each(lambda f: cv2.transform(f, YUV_TO_RGB), noise)


def _real(rng: Generator, footage: Footage) -> Array:
    noises = footage.material.noises
    layer = noises[rng.integers(len(noises))]
    corners = rng.integers(np.subtract(layer.shape[:2], SHAPE), size=(FRAMES, 2))
    noise = np.stack([layer[y:, x:][: SHAPE[0], : SHAPE[1]] for y, x in corners])
    noise = noise - blurred(noise, 8)
    return noise[..., rng.permutation(3)] / noise.std()


def _unevenness(rng: Generator, clean: Array) -> Array:
    """Noise grows or falls with the light, and differs from place to place."""
    light = (blurred(clean[..., 1], 1).clip(0, 255) + 25) / 135
    patches = cv2.resize(
        np.asarray(rng.normal(0, rng.choice([0, 0.25]), (2, 3)), np.float32), SHAPE[::-1]
    )
    return (light ** np.float32(rng.choice([0, rng.uniform(-0.5, 0.5)])) * np.exp(patches))[
        ..., None
    ]
