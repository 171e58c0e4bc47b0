"""The blend that follows a network, with its gradient, in kernels: PyTorch's own is slow."""

from typing import Any

import numpy as np
import torch
from desalt.filters.auto.canvas import LEVEL
from desalt.filters.auto.network.cells import CellLayout
from desalt.filters.jit import kernel
from desalt.filters.picture import Array
from torch import Tensor


def blend(
    layout: CellLayout, cells: Array, logs: Tensor, own: Tensor, past_error: Tensor | None
) -> Tensor:
    """The change in levels. The cells include `past_error`, which is here for its gradient."""
    return _Mix.apply(logs, past_error, cells, np.array(layout.groups)) + layout.correction * own


class _Mix(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, logs: Tensor, past: Tensor | None, cells: Array, groups: Array
    ) -> Tensor:
        count, views, samples, *size = cells.shape
        shares = logs.exp().view(count, views - 1, -1, size[0] * size[1])
        shares = shares.mul_(shares.sum(1, keepdim=True).add_(1).reciprocal_()).numpy()
        cells, mix = cells.reshape(count, views, samples, -1), torch.zeros(count, samples, *size)
        _forward(cells, shares, groups, mix.flatten(2).numpy())
        context.kept = cells, shares, groups, mix.flatten(2).numpy(), logs.shape
        return mix

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor | None, ...]:
        cells, shares, groups, mix, shape = context.kept
        of_logs, of_past = np.zeros_like(shares), None
        _backward(cells, shares, groups, mix, slope.contiguous().flatten(2).numpy(), of_logs)
        if context.needs_input_grad[1]:
            of_past = slope * torch.from_numpy(shares[:, 0, groups]).view(slope.shape)
        return torch.from_numpy(of_logs).view(shape), of_past, None, None


@kernel
def _forward(cells: Array, shares: Array, groups: Array, mix: Array) -> None:
    for n, sample, k in np.ndindex(len(cells), len(groups), shares.shape[1]):
        now, other, share = (
            cells[n, 0, sample],
            cells[n, 1 + k, sample],
            shares[n, k, groups[sample]],
        )
        total = mix[n, sample]
        for x in range(len(now)):
            total[x] += (
                share[x] * (np.float32(other[x]) - np.float32(now[x])) * np.float32(1 / LEVEL)
            )


@kernel
def _backward(
    cells: Array, shares: Array, groups: Array, mix: Array, slope: Array, of_logs: Array
) -> None:
    for n, sample, k in np.ndindex(len(cells), len(groups), shares.shape[1]):
        now, other, share = (
            cells[n, 0, sample],
            cells[n, 1 + k, sample],
            shares[n, k, groups[sample]],
        )
        total, given, result = mix[n, sample], slope[n, sample], of_logs[n, k, groups[sample]]
        for x in range(len(now)):
            step = (np.float32(other[x]) - np.float32(now[x])) * np.float32(1 / LEVEL)
            result[x] += given[x] * share[x] * (step - total[x])
