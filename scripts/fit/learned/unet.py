"""The networks, in PyTorch, and their export to ONNX."""

import io
from pathlib import Path
from typing import Any

import onnx
import torch
from desalt.filters.auto.learned import features, outputs
from desalt.filters.auto.packing import PACKED, PHASES
from torch import Tensor, nn
from torch.nn.functional import conv2d, interpolate, leaky_relu, relu

Heads = tuple[tuple[int, float], ...]


class _Softsign(torch.autograd.Function):
    """PyTorch's own is exported as three operations, where ONNX has one."""

    @staticmethod
    def forward(context: Any, x: Tensor) -> Tensor:
        context.save_for_backward(divisor := x.abs().add_(1))
        return x / divisor

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> Tensor:
        return gradient / context.saved_tensors[0].square()

    @staticmethod
    def symbolic(graph: Any, x: Any) -> Any:
        return graph.op("Softsign", x)


class UNet(nn.Module):
    """Three levels. Rows and columns must be multiples of four.

    Inputs are squashed to within `gain`. Each of the `heads` is a number of channels, and a gain.
    A `slim` one lacks the last wide layer at the finest level. The last output is the middle level.
    """

    def __init__(
        self,
        inputs: int,
        widths: tuple[int, int, int],
        heads: Heads,
        gain: float,
        slim: bool = False,
    ) -> None:
        super().__init__()
        self._gain, self._sizes = gain, [size for size, _ in heads]
        gains = torch.cat([torch.full((size,), float(each)) for size, each in heads])
        self.register_buffer("head_gains", gains, persistent=False)
        fine, middle, coarse = widths
        self.mix, self.head = nn.Conv2d(inputs, fine, 1), nn.Conv2d(fine, len(gains), 1)
        sizes = (fine, middle, coarse, coarse, middle, fine)[: 5 if slim else 6]
        self.blocks = nn.ModuleList(nn.Conv2d(size, size, 3, padding=1) for size in sizes)
        self.downs = nn.ModuleList([nn.Conv2d(fine, middle, 2, 2), nn.Conv2d(middle, coarse, 2, 2)])
        self.ups = nn.ModuleList([nn.Conv2d(coarse, middle, 1), nn.Conv2d(middle, fine, 1)])
        self.last = nn.Conv2d(fine, fine, 1)
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)

    def forward(self, x: Tensor) -> tuple[Tensor, ...]:
        # Gains go into the weights, as a pass over the data costs much.
        mixed = conv2d(_Softsign.apply(x), self._gain * self.mix.weight, self.mix.bias)
        fine = relu(self.blocks[0](mixed))
        self.dormancy = torch.zeros(())
        middle = self._block(1, self._awake(self.downs[0](fine)))
        coarse = self._block(3, self._block(2, self._awake(self.downs[1](middle))))
        middle = self._block(4, middle + interpolate(self.ups[0](coarse), scale_factor=2.0))
        fine = fine + interpolate(self.ups[1](middle), scale_factor=2.0)
        fine = self.blocks[5](fine).add_(fine).relu_() if len(self.blocks) > 5 else fine
        fine = self.last(fine).add_(fine).relu_()
        gains, head = self.head_gains, self.head
        heads = conv2d(fine, gains[:, None, None, None] * head.weight, gains * head.bias)
        return *heads.split(self._sizes, 1), middle

    def _block(self, number: int, x: Tensor) -> Tensor:
        return self._awake(self.blocks[number](x).add_(x))

    def _awake(self, x: Tensor) -> Tensor:
        """ReLU, and a penalty on channels that are nearly always off.

        Early in a fit the coarser levels give only noise. Without it they are shut off for good.
        """
        if self.training:
            glance = x[:, :, 1::3, 1::3]
            mean = glance.mean((0, 2, 3))
            spread = (glance.square().mean((0, 2, 3)) - mean.square()).clamp(min=1e-4).sqrt()
            self.dormancy = self.dormancy + relu(-mean / spread - 1).square().mean()
        return relu(x)


class Repairer(nn.Module):
    """Weighs the candidates for each sample, and adds a correction of its own."""

    inputs, outputs = features.FEATURES, ("change", "odds", "verdicts")
    _WEIGHTS = features.CANDIDATES * PACKED

    def __init__(self, widths: tuple[int, int, int], slim: bool = False) -> None:
        super().__init__()
        heads = (self._WEIGHTS, 0.25), (PACKED, 2), (PHASES, 2)
        self.unet = UNet(features.FEATURES, widths, heads, gain=4, slim=slim)
        self.unet.head.bias.data[-PHASES:] = -2  # damage is rare
        self.judge, self.judge_head = (
            nn.Conv2d(widths[1], 24, 1),
            nn.Conv2d(24, outputs.VERDICTS, 1),
        )
        gains = [1 / 256] * PACKED + [1 / 48] * self._WEIGHTS + [1 / 4] * features.FLAGS
        self.register_buffer("gains", torch.tensor(gains).view(1, -1, 1, 1), persistent=False)
        # As a convolution, the sum of the candidates is far quicker than as slices.
        same_sample = torch.eye(PACKED).repeat(1, features.CANDIDATES)
        self.register_buffer("total", same_sample[..., None, None])

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        weights, own, odds, middle = self.unet(x * self.gains)
        terms = weights * x[:, PACKED : PACKED + self._WEIGHTS]
        return (
            own + conv2d(terms, self.total),
            odds,
            self.judge_head(leaky_relu(self.judge(middle), 0.1)),
        )


def export(model: nn.Module, path: Path) -> None:
    names = list(model.outputs)
    axes = {name: {0: "windows", 2: "rows", 3: "columns"} for name in ["features", *names]}
    buffer = io.BytesIO()
    torch.onnx.export(
        model,
        (torch.ones(1, model.inputs, 8, 8),),
        buffer,
        input_names=["features"],
        output_names=names,
        dynamic_axes=axes,
        opset_version=13,
        dynamo=False,
    )
    stored = onnx.load_from_string(buffer.getvalue())
    onnx.helper.strip_doc_string(stored)
    path.with_suffix(".part").write_bytes(stored.SerializeToString())
    path.with_suffix(".part").replace(path)
