"""Examples for `degrain`: short clips with grain, and their motion as the real search finds it."""

from collections.abc import Iterator

import cv2
import numpy as np
from desalt.filters.auto.budget import Budget
from desalt.filters.auto.canvas import Canvas
from desalt.filters.auto.dense.stage import DenseStage
from desalt.filters.auto.grain.features import FEATURES, Past, features
from desalt.filters.auto.grain.meter import Meter
from desalt.filters.auto.motion.search import Motion
from desalt.filters.auto.motion.warp import warp_planes
from desalt.filters.auto.packing import PACKED
from desalt.filters.picture import Array
from numpy.random import Generator

from ..learned.examples import CORNER, SHAPE, difference, drawn
from ..learned.faults import Camera
from ..learned.files import Format
from ..learned.footage import Footage, blurred
from ..scenes import log_uniform

FRAMES = 12
CHANNELS = FEATURES + PACKED + 2
"""The features with a perfect past, the change that is wanted, and the motion in pixels."""

_SHARES = {"none": 0.12, "white": 0.22, "sensor": 0.32, "film": 0.22, "under impulses": 0.12}
# The search will see the network's last output, which keeps about this much of the grain.
_KEPT = 0.3


def examples(rng: Generator, footage: Footage) -> Iterator[Array]:
    """One clip, as (FRAMES, CHANNELS, rows, columns)."""
    kind = str(rng.choice(list(_SHARES), p=list(_SHARES.values())))
    clean = footage.clip(rng, FRAMES, SHAPE, tricky=0.9 if kind == "none" else 0.25)
    truth, noisy = _spoil(rng, clean, kind)
    form = Format.draw(rng, {"sensor": 0.7, "under impulses": 0}.get(kind, 0.25), mjpeg=0.55)
    given = form.pictures(noisy, encoded=True)
    truths = given if kind == "none" else form.pictures(truth)
    dense = DenseStage(given[0], 1, Budget.of(given[0], "best"))
    meter, motion = Meter(), Motion(*SHAPE, hurried=False)
    memory = Canvas(SHAPE[0] // 2, SHAPE[1] // 2).zeros()
    frames, before, right_before = [], None, ()
    for picture, right_picture in zip(given, truths, strict=True):
        draft = dense.restore(picture)
        now, right = draft.repaired_420, drawn(right_picture, draft)
        past, vectors, flow = None, None, np.zeros((2, *memory.picture.shape))
        if before:
            mix = cv2.addWeighted(before[0].picture, _KEPT, right_before[0].picture, 1 - _KEPT, 0)
            match = motion.match(now[0], Canvas.of(mix))
            if match.same_scene:
                vectors = match.vectors
                past = Past(warp_planes(right_before, match.vectors, False), memory)
                flow = cv2.resize(match.vectors, flow.shape[:0:-1]).transpose(2, 0, 1)
        inputs = features(now, past, meter.measure(now, before, vectors), CORNER, SHAPE)[0]
        frames.append(np.vstack([inputs, difference(right, now), flow]))
        before, right_before = now, right
    yield np.float16(frames)


def _spoil(rng: Generator, clean: Array, kind: str) -> tuple[Array, Array]:
    if kind == "none":
        return clean, clean
    sigma = log_uniform(rng, 1.5, 12) if rng.random() < 0.35 else rng.uniform(5, 16)
    if kind == "sensor":
        camera, shot = Camera(rng, noisy=False), rng.random()
        light = blurred(clean[..., 1], 0.6) / 110
        noise = sigma * np.sqrt(1 - shot + shot * light) * _field(rng, clean, 1)[..., 0]
        noise += rng.normal(0, sigma * rng.choice([0, 0, 0.12]), (*clean.shape[:2], 1))  # rows
        return camera.shoot(clean), camera.shoot(clean, np.float32(noise))
    if kind == "film":
        field = _field(rng, clean, 1) + rng.choice([0, 0, 0.5, 1.5]) * _field(rng, clean, 3)
        size = rng.uniform(0.35, 1.3)
        field = blurred(field, size, size if rng.random() < 0.75 else 0.3)
        flicker = 1 + rng.normal(0, rng.choice([0, 0.01, 0.035]), (len(clean), 1, 1, 1))
        clean = blurred(clean, rng.uniform(0.2, 0.9)) * np.float32(flicker)
        midtones = 1 - rng.choice([0, 0.6]) * np.square(clean.clip(0, 255) / 128 - 1)
        return clean, clean + field * midtones * np.float32(0.75 * sigma / field.std())
    channels = rng.choice([1, 3, 3])
    gain = rng.uniform(1, 2.6) if channels == 3 and kind == "white" else 1
    noisy = clean + _field(rng, clean, channels) * np.float32(sigma * gain)
    if kind == "under impulses":
        draw, density = rng.random((*clean.shape[:3], 1)), log_uniform(rng, 0.02, 0.4)
        noisy = np.where(draw < density, 255 * (draw < density / 2), noisy)
    return clean, noisy


def _field(rng: Generator, like: Array, channels: int) -> Array:
    return rng.standard_normal((*like.shape[:3], channels), np.float32)
