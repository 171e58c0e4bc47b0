"""The quick network for dashes, and its examples. Like grain's, it draws on its own last output."""

from collections.abc import Iterator

import cv2
import numpy as np
import torch
from desalt.filters.auto.budget import Budget
from desalt.filters.auto.canvas import LEVEL, Canvas
from desalt.filters.auto.dense.stage import DenseStage
from desalt.filters.auto.learned.dashes import FEATURES, features
from desalt.filters.auto.motion.search import Motion
from desalt.filters.auto.motion.warp import warp_planes
from desalt.filters.auto.packing import PACKED
from desalt.filters.auto.yuv import Planes
from desalt.filters.noise import Noise, damage
from desalt.filters.picture import Array, Picture, to_picture
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn.functional import conv2d

from ..grain import recurrent
from ..grain.examples import FRAMES
from ..scenes import log_uniform, to_bytes
from . import faults
from .examples import CORNER, FAINT, SHAPE, difference, drawn
from .files import Format
from .footage import Footage, blurred, with_grain

# The streaks are those that desalt itself adds, in RGB or in each plane.
_SHARES = {"sparklies": 0.44, "dropouts": 0.28, "noisy_rows": 0.06, "streaks": 0.12, "planes": 0.1}


class Dasher(nn.Module):
    """Weighs the past and the rows beside each sample, and adds a correction.

    Its 3x3 layers take each channel alone, in a quarter of the time of full ones.
    """

    inputs, outputs = FEATURES, ("change",)

    def __init__(self, width: int, depth: int) -> None:
        super().__init__()
        self.mix = nn.Conv2d(FEATURES, width, 1)
        self.blocks = nn.ModuleList(
            nn.Sequential(
                nn.Conv2d(width, width, 3, 1, 1, groups=width), nn.Conv2d(width, width, 1)
            )
            for _ in range(depth)
        )
        self.heads = nn.ModuleList(nn.Conv2d(width, PACKED, 1) for _ in range(3))
        for each in self.heads.parameters():
            nn.init.zeros_(each)
        gains = [1 / 128] * PACKED + [1 / 24] * 2 * PACKED + [1] * 2
        self.register_buffer("gains", torch.tensor(gains).view(1, -1, 1, 1), persistent=False)

    def forward(self, x: Tensor) -> tuple[Tensor]:
        # Gains go into the weights, as a pass over the data costs much.
        hidden = conv2d(x, self.gains * self.mix.weight, self.mix.bias).relu_()
        for block in self.blocks:
            hidden = block(hidden).add_(hidden).relu_()
        past, rows, own = (
            conv2d(hidden, gain * head.weight, gain * head.bias)
            for head, gain in zip(self.heads, (0.25, 0.25, 2), strict=True)
        )
        return (past * x[:, PACKED : 2 * PACKED] + rows * x[:, 2 * PACKED : 3 * PACKED] + own,)


class Lessons(recurrent.Lessons):
    least_error, least_share = 1.0, 0.0


def examples(rng: Generator, footage: Footage) -> Iterator[Array]:
    """One clip, laid out as those for grain."""
    clean = footage.clip(rng, FRAMES, SHAPE, tricky=0.25)
    if rng.random() < 0.3:  # as from tape
        clean = blurred(clean, rng.uniform(0.4, 1.4), rng.uniform(0.3, 0.7))
    if rng.random() < 0.25:
        clean = with_grain(rng, clean, log_uniform(rng, 1.5, 9)).clip(0, 255)
    kind = rng.choice(list(_SHARES), p=list(_SHARES.values()))
    form, spoilt = Format.draw(rng, 0.15 if kind in ("streaks", "planes") else 0.7, 0.2), clean
    streaks = Noise("streak", log_uniform(rng, 0.002, 0.05), whole_pixels=rng.random() < 0.5)
    seed = int(rng.integers(1 << 30))

    def streaked(pictures: list[Picture]) -> list[Picture]:
        return [damage(each, [streaks], seed, n) for n, each in enumerate(pictures)]

    if kind == "streaks":
        spoilt = [np.dstack(each.planes) for each in streaked([*map(to_picture, to_bytes(clean))])]
    elif kind != "planes":
        spoilt = getattr(faults, kind)(rng, clean)
    versions = [form.pictures(np.array(spoilt), encoded) for encoded in (False, True)]
    versions = [form.pictures(clean), *(map(streaked, versions) if kind == "planes" else versions)]
    dense = DenseStage(versions[2][0], 1, Budget.of(versions[2][0], "best"))
    motion, frames, before = Motion(*SHAPE, hurried=True), [], None
    for *pictures, given in zip(*versions, strict=True):
        draft = dense.restore(given)
        now, (truth, damaged) = draft.repaired_420, (drawn(each, draft) for each in pictures)
        past, flow = None, np.zeros((2, SHAPE[0] // 2, SHAPE[1] // 2))
        if before and (match := motion.match(now[0], before[0])).same_scene:
            past = warp_planes(before, match.vectors, hurried=True)
            flow = cv2.resize(match.vectors, flow.shape[:0:-1]).transpose(2, 0, 1)
        before = _mended(now, truth, damaged)
        inputs = features(now, past, CORNER, SHAPE)[0]
        frames.append(np.vstack([inputs, difference(before, now), flow]))
    yield np.float16(frames)


def _mended(now: Planes, truth: Planes, damaged: Planes) -> Planes:
    """Away from the damage nothing is to change, whatever a codec has done there."""
    masks = [
        cv2.dilate(np.uint8(cv2.absdiff(a.picture, b.picture) > FAINT * LEVEL), np.ones((3, 3)))
        for a, b in zip(damaged, truth, strict=True)
    ]
    masks[1:] = [each | masks[0][::2, ::2] | masks[0][1::2, 1::2] for each in masks[1:]]
    return tuple(
        Canvas.of(np.where(mask, right.picture, plane.picture))
        for mask, right, plane in zip(masks, truth, now, strict=True)
    )
