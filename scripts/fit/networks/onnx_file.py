"""Writes a network as 8-bit ONNX, in the standard form that every provider reads, and reads it."""

from pathlib import Path

import numpy as np
import onnx
import torch
from desalt.filters.auto.network.coding import STEPS, ZERO
from desalt.filters.picture import Array
from onnx import TensorProto, helper, numpy_helper

from .unet import INNER_STEPS, UNet, in_steps

Bytes = tuple[str, int, int]
"""A tensor of bytes: its name, its steps to a unit, and its zero."""


def save(model: UNet, path: Path) -> None:
    graph = _OnnxGraph(model)
    outputs = [name for name, _, _ in model.walk(graph, graph.planar(("features", ZERO, ZERO)))]
    shape = [1, "rows", "columns", model.gains.numel()]
    described = [helper.make_tensor_value_info("features", TensorProto.UINT8, shape)]
    for name in outputs:
        shape = [1, f"{name}_rows", f"{name}_columns", model.layers[name].out_channels]
        described.append(helper.make_tensor_value_info(name, TensorProto.UINT8, shape))
    whole = helper.make_graph(
        graph.nodes,
        path.stem,
        described[:1],
        described[1:],
        graph.constants,
        value_info=graph.shapes,
    )
    stored = helper.make_model(whole, opset_imports=[helper.make_opsetid("", 13)], ir_version=8)
    path.with_suffix(".part").write_bytes(stored.SerializeToString())
    path.with_suffix(".part").replace(path)


def load(model: UNet, path: Path) -> None:
    """The model may be wider than the file. Its further units then start with no say."""
    stored = {each.name: numpy_helper.to_array(each) for each in onnx.load(path).graph.initializer}
    with torch.no_grad():
        for name, layer in model.layers.items():
            weight = stored[f"{name}.weight"] * stored[f"{name}.weight.step"][:, None, None, None]
            bias, (outputs, inputs) = stored[f"{name}.bias"], weight.shape[:2]
            gains = model.gains if name == "mix" else 1
            layer.weight[:outputs] = 0
            layer.weight[:outputs, :inputs] = torch.tensor(weight) / gains
            layer.bias[:outputs] = torch.tensor(bias * stored[f"{name}.bias.step"])


class _OnnxGraph:
    """Each operation is in floats, between bytes. A runtime fuses those into one on bytes."""

    def __init__(self, model: UNet) -> None:
        self._model = model
        self.nodes: list[onnx.NodeProto] = []
        self.shapes: list[onnx.ValueInfoProto] = []
        self.constants: list[TensorProto] = []

    def inner(self, name: str, x: Bytes) -> Bytes:
        return self._bytes(self._convolved(name, x), INNER_STEPS, 0)

    def signed(self, name: str, x: Bytes) -> Bytes:
        return self._bytes(self._convolved(name, x), INNER_STEPS, ZERO)

    def head(self, name: str, x: Bytes) -> Bytes:
        return self._interleaved(self._bytes(self._convolved(name, x), STEPS, ZERO), name)

    def joined(self, skip: Bytes, name: str, x: Bytes) -> Bytes:
        low = self.signed(name, x)
        large = self.planar((self._enlarged(self._interleaved(low)[0]), *low[1:]))
        return self._bytes(self._node("Add", self._floats(skip), self._floats(large)), *low[1:])

    def planar(self, x: Bytes) -> Bytes:
        """The runtime keeps channels last, so these transpositions cancel its own."""
        return self._bytes(self._node("Transpose", self._floats(x), perm=[0, 3, 1, 2]), *x[1:])

    def _interleaved(self, x: Bytes, name: str = "") -> Bytes:
        turned = self._node("Transpose", self._floats(x), perm=[0, 2, 3, 1])
        return self._bytes(turned, *x[1:], name)

    def _enlarged(self, x: str) -> str:
        """To twice the size. ONNX Runtime's `Resize` would take a fifth of the network's time."""
        times = self._constant(np.array([1, 2, 2, 1], np.int64))
        shape = self._node("Mul", self._node("Shape", x), times)
        wide = self._node("Concat", x, x, axis=3)
        rows = self._node("Reshape", wide, self._constant(np.array([0, 0, 1, -1], np.int64)))
        large = self._node("Reshape", self._node("Concat", rows, rows, axis=3), shape)
        # Later layers get their quick kernels only if the rank is known.
        self.shapes.append(
            helper.make_tensor_value_info(large, TensorProto.UINT8, [1, None, None, None])
        )
        return large

    def _convolved(self, name: str, x: Bytes) -> str:
        layer = self._model.layers[name]
        steps, size = (each.numpy() for each in in_steps(self._model.weight(name).detach()))
        size = size.ravel()
        bias = np.rint(layer.bias.detach().numpy() * x[1] / size)
        return self._node(
            "Conv",
            self._floats(x),
            self._weights(f"{name}.weight", np.asarray(steps, np.int8), size),
            self._weights(f"{name}.bias", np.asarray(bias, np.int32), size / x[1]),
            kernel_shape=layer.kernel_size,
            strides=layer.stride,
            pads=layer.padding * 2,
        )

    def _weights(self, name: str, steps: Array, size: Array) -> str:
        zeros = self._constant(np.zeros(len(steps), steps.dtype))
        stored = self._constant(steps, name), self._constant(size, f"{name}.step"), zeros
        return self._node("DequantizeLinear", *stored, axis=0)

    def _floats(self, x: Bytes) -> str:
        return self._node("DequantizeLinear", x[0], *self._scale(*x[1:]))

    def _bytes(self, x: str, steps: int, zero: int, name: str = "") -> Bytes:
        return self._node("QuantizeLinear", x, *self._scale(steps, zero), name=name), steps, zero

    def _scale(self, steps: int, zero: int) -> tuple[str, str]:
        return self._constant(np.float32(1 / steps)), self._constant(np.uint8(zero))

    def _constant(self, values: Array | np.generic, name: str = "") -> str:
        name = name or f"c{len(self.constants)}"
        self.constants.append(numpy_helper.from_array(np.array(values, order="C"), name))
        return name

    def _node(self, kind: str, *inputs: str, name: str = "", **attributes: object) -> str:
        name = name or f"n{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name
