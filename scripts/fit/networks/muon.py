"""The optimiser: Muon, which needs far fewer steps, for the inner layers, and Adam for the rest.

PyTorch's own Muon takes only matrices.
"""

import torch
from torch import Tensor, nn

_MOMENTUM, _DECAY, _REVIVAL = 0.95, 0.08, 0.5
_ADAM_GAIN, _USUAL_SIZE = 2, 0.1
_QUINTIC = 3.4445, -4.7750, 2.0315


class Muon:
    def __init__(self, model: nn.Module) -> None:
        named = dict(model.named_parameters())
        inner = [name for name, each in named.items() if each.ndim == 4 and "head" not in name]
        self._all = list(named.values())
        # Layers are scaled to fill their bytes, so larger weights take larger steps.
        sizes = (max(float(named[name].detach().std()) / _USUAL_SIZE, 1) for name in inner)
        self._inner = [
            (named[n], torch.zeros_like(named[n]), size)
            for n, size in zip(inner, sizes, strict=True)
        ]
        self._biases = [named[name.replace("weight", "bias")] for name in inner]
        rest = [each for name, each in named.items() if name not in inner]
        self._adam = torch.optim.Adam(rest, betas=(0.9, 0.99), fused=True)

    def descend(self, loss: Tensor, rate: float) -> None:
        for each in self._all:
            each.grad = None
        loss.backward()
        if not nn.utils.clip_grad_norm_(self._all, 1.0).isfinite():
            return
        self._adam.param_groups[0]["lr"] = _ADAM_GAIN * rate
        self._adam.step()
        with torch.no_grad():
            for bias in self._biases:  # a unit that is never active would stay so for ever
                bias.add_(bias.grad == 0, alpha=rate * _REVIVAL)
            for weight, momentum, size in self._inner:
                momentum.lerp_(weight.grad, 1 - _MOMENTUM)
                step = _orthogonal(weight.grad.lerp(momentum, _MOMENTUM).flatten(1))
                weight.mul_(1 - rate * _DECAY)
                weight.sub_(
                    step.view(weight.shape), alpha=rate * size * 0.2 * max(step.shape) ** 0.5
                )


def _orthogonal(matrix: Tensor) -> Tensor:
    """By Newton-Schulz iteration, on the Gram matrix, which is far smaller."""
    (a, b, c), gram = _QUINTIC, matrix @ matrix.T
    power = gram.trace() + 1e-24
    gram, whole = gram / power, None
    for _ in range(4):
        factor = torch.addmm(gram, gram, gram, beta=b, alpha=c)
        factor.diagonal().add_(a)
        gram, whole = factor @ gram @ factor, factor if whole is None else factor @ whole
    return (whole / power.sqrt()) @ matrix
