"""Converts the float repair networks of version 0.2.0 into a start for the 8-bit ones.

python -m scripts.fit.convert OLD_WEIGHTS_FOLDER RECORDS_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import onnx
import torch
from desalt.filters.auto.network.runtime import WEIGHTS
from torch.nn.functional import conv2d, interpolate

from .networks import dataset, manifest, models, onnx_file, unet


def convolutions(path):
    graph = onnx.load(path).graph
    stored = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    nodes = [n for n in graph.node if n.op_type == "Conv" and len(n.input) == 3]
    return [[torch.tensor(stored[name]) for name in node.input[1:]] for node in nodes]


def transplant(model, old):
    for (name, layer), (weight, bias) in zip(model.layers.items(), old, strict=True):
        new, offset = torch.zeros_like(layer.weight), torch.zeros_like(layer.bias)
        if name == "mix":
            new[:, :6], offset[:] = 0.42 * weight[:, :6], bias + 0.04 * weight[:, 47, 0, 0]
            for view, source in enumerate((2, 3, 1, 5, 6, 4), 1):
                new[:, 6 * view : 6 * view + 6] = 0.76 * weight[:, 6 * source : 6 * source + 6]
            for extra, source in (58, 42), (60, 43), (60, 44), (61, 45), (62, 46):
                new[:, extra] += 0.4 * weight[:, source]
            new /= model.gains
        elif name == "answer_head":
            offset[:35] = -5
            for candidate, source in enumerate((1, 2, 0, 4, 5, 3)):
                new[5 * candidate :][:5] = 7 * weight[6 * source :][:5]
                offset[5 * candidate :][:5] += 7 * bias[6 * source :][:5]
            new[35:41], offset[35:41] = weight[36:42] / 16, bias[36:42] / 16
            new[41:45], offset[41:45] = weight[42:] / 2, bias[42:] / 2 + 2
            new[45], offset[45] = new[41:45].mean(0), offset[41:45].mean()
        elif name == "notes_head":
            new[:8, :24], offset[:8] = weight[[0, *range(2, 9)]] / 2, bias[[0, *range(2, 9)]] / 2
        else:
            outputs, inputs, side = weight.shape[:3]
            if not name.endswith("up"):  # channels that the old network lacks start at random
                new[outputs:] = 0.3 * torch.randn_like(new[outputs:]) / new[0].numel() ** 0.5
            if name not in ("fine", "judge") and "down" not in name and not name.endswith("up"):
                weight[:, :, side // 2, side // 2] += torch.eye(outputs)
            new[:outputs, :inputs], offset[:outputs] = weight, bias
        layer.weight.copy_(new)
        layer.bias.copy_(offset)


class Rescaler:
    """Walks the network, and scales each channel to the range of its byte."""

    def __init__(self, model):
        self.model = model

    def convolved(self, name, x):
        layer, (values, scale) = self.model.layers[name], x
        y = conv2d(values, self.model.weight(name), layer.bias, layer.stride, layer.padding)
        layer.weight /= scale.view(1, -1, 1, 1)
        return y

    def scaled(self, name, y, scale):
        self.model.layers[name].weight *= scale.view(-1, 1, 1, 1)
        self.model.layers[name].bias *= scale
        return y, scale

    def fitting(self, y, top):
        high = y.abs().transpose(0, 1).flatten(1).quantile(0.9995, 1)
        return top / high.clamp(min=high.median() / 3)

    def inner(self, name, x):
        y = self.convolved(name, x).relu()
        return self.scaled(name, y, self.fitting(y, 3 if name in ("fine", "middle") else 5))

    def signed(self, name, x):
        y = self.convolved(name, x)
        return self.scaled(name, y, self.fitting(y, 3.5))

    def joined(self, skip, name, x):
        y, scale = self.scaled(name, self.convolved(name, x), skip[1])
        return skip[0] + interpolate(y, scale_factor=2.0), scale

    def head(self, name, x):
        self.convolved(name, x)


def main():
    old, records = map(Path, sys.argv[1:])
    torch.manual_seed(0)
    torch.set_grad_enabled(False)
    sources = {"repair-large": ["repair-large", "film-large"], "repair-small": ["repair-small"]}
    for name, parents in sources.items():
        spec, paths = models.MODELS[name], [old / f"{each}.onnx" for each in parents]
        model = unet.UNet(spec.task.layout, spec.widths, spec.effort == "realtime")
        layers = zip(*map(convolutions, paths), strict=True)
        transplant(model, [[sum(t) / len(t) for t in zip(*each, strict=True)] for each in layers])
        crops = np.load(records / "0.npy", mmap_mode="r")[:, :3, :, :, :64]
        batch = dataset.Batch(spec.task.layout, list(crops))
        batch.errors = [torch.zeros(len(crops), 6, *crops.shape[3:])] * 2
        features = batch.next_frame().features.float() / 128 - 1
        model.walk(Rescaler(model), (features, torch.ones(features.shape[1])))
        print({k: round(float(v.weight.std()), 2) for k, v in model.layers.items()})
        onnx_file.save(model, WEIGHTS / f"{name}.onnx")
        origin = {"converted from version 0.2.0": {p.name: manifest.digest(p) for p in paths}}
        manifest.record(WEIGHTS / f"{name}.onnx", [origin], "")


if __name__ == "__main__":
    main()
