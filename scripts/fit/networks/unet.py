"""The one architecture, in PyTorch. It holds only convolutions, clamps, sums and enlargements.

Every activation has a fixed range, so that it is a byte in the shipped network. A `quantised`
model rounds as that does.
"""

from typing import Any, Protocol, TypeVar

import torch
from desalt.filters.auto.network.cells import CellLayout
from desalt.filters.auto.network.coding import STEPS, ZERO
from torch import Tensor, nn
from torch.nn.functional import conv2d, hardtanh, interpolate

ANSWERS, NOTES = 48, 16
"""Channels of the two outputs. Multiples of 16 suit ONNX Runtime's kernels."""
INNER_STEPS = 32
"""To a unit of an inner activation."""
MOST_WEIGHT = 64
"""In steps. Without VNNI two products are summed in 16 bits, which more would overflow."""
QUICKEST = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
"""The type to multiply in while fitting. Most processors only emulate bfloat16."""

_TOP, _SIGNED = 255 / INNER_STEPS, (-ZERO / INNER_STEPS, (ZERO - 1) / INNER_STEPS)
# A difference of a few levels should be near 1, as the frame's own samples are.
_DIFFERENCE_GAIN, _EXTRA_GAIN = 4, 2

Value = TypeVar("Value")


class Operations(Protocol[Value]):
    """The layers that a network is made of, on any kind of value."""

    def inner(self, name: str, x: Value) -> Value: ...
    def signed(self, name: str, x: Value) -> Value: ...
    def head(self, name: str, x: Value) -> Value: ...
    def joined(self, skip: Value, name: str, x: Value) -> Value: ...


class UNet(nn.Module):
    """Three levels. A `slim` one lacks the last wide layer at the finest."""

    def __init__(self, layout: CellLayout, widths: tuple[int, int, int], slim: bool) -> None:
        super().__init__()
        fine, middle, coarse = widths
        shapes = {
            "mix": (layout.inputs, fine, 1),
            "fine": (fine, fine, 3),
            "down": (fine, middle, 2),
            "middle": (middle, middle, 3),
            "further_down": (middle, coarse, 2),
            "coarse": (coarse, coarse, 3),
            "coarse_again": (coarse, coarse, 3),
            "up": (coarse, middle, 1),
            "middle_again": (middle, middle, 3),
            "further_up": (middle, fine, 1),
            **({} if slim else {"fine_again": (fine, fine, 3)}),
            "last": (fine, fine, 1),
            "answer_head": (fine, ANSWERS, 1),
            "judge": (middle, 32, 1),
            "notes_head": (32, NOTES, 1),
        }
        self.layers = nn.ModuleDict({name: _layer(name, *each) for name, each in shapes.items()})
        gains = torch.full((layout.inputs,), float(_DIFFERENCE_GAIN))
        gains[: layout.samples], gains[-layout.extras :] = 1, _EXTRA_GAIN
        self.register_buffer("gains", gains.view(1, -1, 1, 1), persistent=False)
        self.quantised = False

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        return self.walk(self, x)

    def walk(self, ops: Operations[Value], x: Value) -> tuple[Value, Value]:
        """The network's shape, once for both PyTorch and the exporter, which supply the `ops`."""
        fine = ops.inner("fine", ops.signed("mix", x))
        middle = ops.inner("middle", ops.inner("down", fine))
        coarse = ops.inner("further_down", middle)
        coarse = ops.inner("coarse_again", ops.inner("coarse", coarse))
        middle = ops.inner("middle_again", ops.joined(middle, "up", coarse))
        fine = ops.joined(fine, "further_up", middle)
        fine = ops.inner("fine_again", fine) if "fine_again" in self.layers else fine
        answer = ops.head("answer_head", ops.inner("last", fine))
        return answer, ops.head("notes_head", ops.inner("judge", middle))

    def inner(self, name: str, x: Tensor) -> Tensor:
        return self._rounded(hardtanh(self._convolved(name, x), 0, _TOP), INNER_STEPS)

    def joined(self, skip: Tensor, name: str, x: Tensor) -> Tensor:
        return hardtanh(skip + interpolate(self.signed(name, x), scale_factor=2.0), *_SIGNED)

    def signed(self, name: str, x: Tensor) -> Tensor:
        return self._rounded(hardtanh(self._convolved(name, x), *_SIGNED), INNER_STEPS)

    def head(self, name: str, x: Tensor) -> Tensor:
        return self._rounded(_Clamp.apply(self._convolved(name, x)), STEPS)

    def weight(self, name: str) -> Tensor:
        weight = self.layers[name].weight
        return weight * self.gains if name == "mix" else weight

    def _convolved(self, name: str, x: Tensor) -> Tensor:
        layer, weight = self.layers[name], self.weight(name)
        if self.quantised:
            steps, size = in_steps(weight.detach())
            weight = weight + (steps * size - weight.detach())
        return conv2d(x, weight, layer.bias, layer.stride, layer.padding)

    def _rounded(self, x: Tensor, steps: int) -> Tensor:
        if self.quantised:  # behind autograd's back, so that the gradient passes straight through
            x.data.mul_(steps).round_().div_(steps)
        return x


class _Clamp(torch.autograd.Function):
    """To a head's range. From beyond it only a gradient that leads back passes.

    With none, a wrong answer would stay so. With all, a right one would run away.
    """

    @staticmethod
    def forward(context: Any, x: Tensor) -> Tensor:
        clamped = x.clamp(-ZERO / STEPS, (ZERO - 1) / STEPS)
        context.excess = x - clamped
        return clamped

    @staticmethod
    def backward(context: Any, slope: Tensor) -> Tensor:
        # This is `slope * (slope * excess >= 0)`, without the slow product with a mask.
        return torch.ops.aten.threshold_backward(slope, slope * context.excess, -1e-30)


def in_steps(weight: Tensor) -> tuple[Tensor, Tensor]:
    """Whole numbers, and the size of a step for each output channel."""
    size = weight.abs().amax((1, 2, 3), keepdim=True).clamp(min=1e-3) / MOST_WEIGHT
    return (weight / size).round(), size


def _layer(name: str, inputs: int, outputs: int, side: int) -> nn.Conv2d:
    """At first the finest level passes its input on, and the others add nothing.

    They would add only noise, and be shut off for good.
    """
    layer = nn.Conv2d(inputs, outputs, side, 2 if side == 2 else 1, (side == 3 and 1) or 0)
    with torch.no_grad():
        layer.bias.fill_(0.1 if "down" in name or name == "judge" else 0)
        if name.endswith(("up", "head")):
            layer.weight.zero_()
        elif inputs == outputs and name not in ("fine", "judge") and side != 2:
            layer.weight.mul_(0.5)[:, :, side // 2, side // 2] += 0.8 * torch.eye(inputs)
    return layer
