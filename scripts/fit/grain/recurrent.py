"""The grain network, and its loss over a clip, in which each output is the next frame's past."""

from pathlib import Path

import numpy as np
import torch
from desalt.filters.auto.grain.features import FEATURES, FLAGS
from desalt.filters.auto.packing import PACKED, PHASES
from desalt.filters.picture import Array
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from ..learned.unet import UNet
from ..store import Store
from .examples import FRAMES

_CROP, _BATCH = 32, 8
# The gradient goes back through this many frames.
_SPAN = 3
_NO_PAST = -2
_HEADS = (PACKED, 1), (PACKED, 0.3), (PACKED, 0.3), (1, 1), (1, 1)


class Degrainer(nn.Module):
    """Weighs the past and a blur for each sample, and adds a correction. All is in sigmas."""

    inputs, outputs = FEATURES, ("change", "memory")

    def __init__(self, widths: tuple[int, int, int], slim: bool = False) -> None:
        super().__init__()
        self.unet = UNet(2 * PACKED + 4 + FLAGS, widths, _HEADS, gain=10, slim=slim)
        is_luma = (torch.arange(PACKED) < PHASES).float().view(1, -1, 1, 1)
        self.register_buffer("is_luma", is_luma, persistent=False)

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        now, past, memory, sigma, flags = x.split([PACKED, PACKED, 1, 1, FLAGS], 1)
        luma = now[:, :PHASES].mean(1, keepdim=True)
        planes = functional.pad(torch.cat([luma, now[:, PHASES:]], 1), [1] * 4, "replicate")
        blurred, chroma = functional.avg_pool2d(planes, 3, 1).split([1, 2], 1)
        smooth = torch.cat([*[blurred] * PHASES, chroma], 1) - now
        # Flicker and fades move the whole past, which is no reason to distrust it.
        coarse = functional.avg_pool2d(past[:, :PHASES].mean(1, keepdim=True), 4)
        drift = functional.interpolate(functional.avg_pool2d(coarse, 3, 1, 1), scale_factor=4.0)
        unit = 0.04 / sigma
        level, brightness = 0.1 * sigma.log() - 0.15, luma / 1280
        seen = [smooth * unit, past * unit, drift * unit, 0.1 * memory, level, brightness]
        trust, blur, own, shift, note, _ = self.unet(torch.cat([*seen, 0.1 * flags], 1))
        change = trust.sigmoid() * (past - shift * drift * self.is_luma)
        return change + blur * smooth + own * sigma, note.tanh()


class Lessons:
    """Runs the network over crops of stored clips, a few frames at each call of `loss`."""

    # An error hardly counts below this many squared levels, and this share of the noise's power.
    least_error, least_share = 0.2, 0.04

    def __init__(self, rng: Generator, folder: Path) -> None:
        self._rng, self._store = rng, Store(rng, folder)
        self._frame = 0
        self._state = torch.zeros(_BATCH, PACKED, _CROP, _CROP)
        """The last output's error, and any memory. The features have them after the frame."""

    def loss(self, model: nn.Module) -> Tensor:
        if self._frame == 0:
            crops = np.stack([self._crop() for _ in range(_BATCH)], axis=1)
            self._clips = torch.from_numpy(crops).float().permute(0, 1, 4, 2, 3)
        state, total = self._state, 0
        for frame in self._clips[self._frame : self._frame + _SPAN]:
            inputs, wanted, flow = frame.split([model.inputs, PACKED, 2], 1)
            # The stored past is the truth, moved by the real warp. Warping is linear, so only the
            # error is left to move.
            moved = _moved(state, flow) * (1 - inputs[:, _NO_PAST, None])
            channels = PACKED, model.inputs - PACKED - moved.shape[1]
            change, *memory = model(inputs + functional.pad(moved, (0, 0, 0, 0, *channels)))
            error = change - wanted
            least = self.least_error + self.least_share * wanted.square().mean((1, 2, 3))
            total += torch.log(error.square().mean((1, 2, 3)) + least).mean()
            state = torch.cat([error, *memory], 1)
        self._state, self._frame = state.detach(), (self._frame + _SPAN) % FRAMES
        return total / _SPAN

    def _crop(self) -> Array:
        clip = self._store.draw()
        y, x = self._rng.integers(np.array(clip.shape[1:3]) - _CROP + 1)
        return clip[:, y : y + _CROP, x : x + _CROP]


def _moved(state: Tensor, flow: Tensor) -> Tensor:
    luma, rest = state.split([PHASES, state.shape[1] - PHASES], 1)
    fine = flow.repeat_interleave(2, 2).repeat_interleave(2, 3)
    luma = _shifted(functional.pixel_shuffle(luma, 2), fine)
    return torch.cat([functional.pixel_unshuffle(luma, 2), _shifted(rest, flow / 2)], 1)


def _shifted(planes: Tensor, flow: Tensor) -> Tensor:
    """By whole samples, which keeps the error's power, as the real warp all but does."""
    side = planes.shape[-1]
    places = torch.arange(side)
    rows = (flow[:, 0].round().long() + places[:, None]).clamp(0, side - 1)
    columns = (flow[:, 1].round().long() + places).clamp(0, side - 1)
    index = (rows * side + columns).flatten(1)[:, None].expand(-1, planes.shape[1], -1)
    return planes.flatten(2).gather(2, index).view(planes.shape)
