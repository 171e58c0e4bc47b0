"""The optimiser: Muon, which needs far fewer steps, for the inner layers, and Adam for the rest.

PyTorch's own Muon takes only matrices.
"""

import torch
from torch import Tensor, nn

_MOMENTUM, _DECAY = 0.95, 0.05
_QUINTIC = 3.4445, -4.7750, 2.0315


class Muon:
    def __init__(self, model: nn.Module) -> None:
        named = dict(model.named_parameters())
        inner = [name for name, each in named.items() if each.ndim == 4 and "head" not in name]
        self._all = list(named.values())
        self._inner = [(named[name], torch.zeros_like(named[name])) for name in inner]
        rest = [each for name, each in named.items() if name not in inner]
        self._adam = torch.optim.Adam(rest, betas=(0.9, 0.99), fused=True)

    def descend(self, loss: Tensor, rate: float) -> None:
        for each in self._all:
            each.grad = None
        loss.backward()
        if not nn.utils.clip_grad_norm_(self._all, 1.0).isfinite():
            return
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()
        with torch.no_grad():
            for weight, momentum in self._inner:
                momentum.lerp_(weight.grad, 1 - _MOMENTUM)
                step = _orthogonal(weight.grad.lerp(momentum, _MOMENTUM).flatten(1))
                weight.mul_(1 - rate * _DECAY)
                weight.sub_(step.view(weight.shape), alpha=rate * 0.2 * max(step.shape) ** 0.5)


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
