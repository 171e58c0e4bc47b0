"""The networks, in PyTorch, and their export to ONNX."""

import io
from pathlib import Path

import onnx
import torch
from desalt.filters.auto.learned import features, outputs
from desalt.filters.auto.packing import PACKED, PHASES
from torch import Tensor, nn
from torch.nn.functional import interpolate, relu


class UNet(nn.Module):
    """Three levels. Rows and columns must be multiples of four."""

    def __init__(self, inputs: int, widths: tuple[int, int, int], results: int) -> None:
        super().__init__()
        fine, middle, coarse = widths
        self.mix, self.head = nn.Conv2d(inputs, fine, 1), nn.Conv2d(fine, results, 1)
        sizes = fine, middle, coarse, coarse, middle, fine
        self.blocks = nn.ModuleList(nn.Conv2d(size, size, 3, padding=1) for size in sizes)
        self.downs = nn.ModuleList([nn.Conv2d(fine, middle, 2, 2), nn.Conv2d(middle, coarse, 2, 2)])
        self.ups = nn.ModuleList([nn.Conv2d(coarse, middle, 1), nn.Conv2d(middle, fine, 1)])
        self.last = nn.Conv2d(fine, fine, 1)
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)

    def forward(self, x: Tensor) -> Tensor:
        fine = relu(self.blocks[0](self.mix(x)))
        middle = self._block(1, relu(self.downs[0](fine)))
        coarse = self._block(3, self._block(2, relu(self.downs[1](middle))))
        middle = self._block(4, middle + interpolate(self.ups[0](coarse), scale_factor=2.0))
        fine = self._block(5, fine + interpolate(self.ups[1](middle), scale_factor=2.0))
        return self.head(self.last(fine).add_(fine).relu_())

    def _block(self, number: int, x: Tensor) -> Tensor:
        return self.blocks[number](x).add_(x).relu_()


class Repairer(nn.Module):
    """Weighs the candidates for each sample, and adds a correction of its own."""

    inputs, outputs = features.FEATURES, ("change", "verdicts")
    _WEIGHTS = features.CANDIDATES * PACKED
    _CORRECTION_LEVELS = 8

    def __init__(self, widths: tuple[int, int, int]) -> None:
        super().__init__()
        self.unet = UNet(features.FEATURES, widths, self._WEIGHTS + PACKED + outputs.VERDICTS)
        self.unet.head.bias.data[self._WEIGHTS + PACKED : self._WEIGHTS + PACKED + PHASES + 1] = -2
        gains = [1 / 64] * PACKED + [1 / 12] * self._WEIGHTS + [1] * features.FLAGS
        self.register_buffer("gains", torch.tensor(gains).view(1, -1, 1, 1))
        # As a convolution, this sum is far quicker than as slices.
        self.register_buffer(
            "total", torch.eye(PACKED).repeat(1, features.CANDIDATES)[..., None, None]
        )

    def forward(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """Return the change, and the other outputs."""
        scaled = x * self.gains
        results = self.unet(scaled.div_(scaled.abs().add_(1).sqrt_()))
        weights, own, rest = results.split([self._WEIGHTS, PACKED, outputs.VERDICTS], 1)
        blend = nn.functional.conv2d(weights * x[:, PACKED : PACKED + self._WEIGHTS], self.total)
        return 0.25 * blend + self._CORRECTION_LEVELS / 4 * own, 2 * rest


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
