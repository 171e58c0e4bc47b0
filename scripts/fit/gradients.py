"""PyTorch's side of the plain twin: the same values, with gradients that can be learned from."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional

from .plain import PlainMath

_OCTAVE, _ONE = 1 << 23, 127
_LN_2 = 0.693
# A dead zone passes this much of its gradient, or nothing could ever leave it.
_LEAK = 0.1


def _with_gradient(forward: Callable[..., Tensor], backward: Callable[..., Tensor]) -> Any:
    """`backward` gets the incoming gradient, the input, the output and any further arguments."""

    class Operation(torch.autograd.Function):
        @staticmethod
        def forward(context: Any, value: Tensor, *rest: int) -> Tensor:
            result = forward(value, *rest)
            context.rest = rest
            context.save_for_backward(value, result)
            return result

        @staticmethod
        def backward(context: Any, gradient: Tensor) -> Any:
            return backward(gradient, *context.saved_tensors, *context.rest), *(
                None for _ in context.rest
            )

    return staticmethod(Operation.apply)


def _at(plane: Tensor, dy: int, dx: int) -> Tensor:
    return functional.pad(plane, (-dx, dx, -dy, dy))


def _pair(plane: Tensor, dy: int, dx: int) -> Tensor:
    return _at(plane, dy, dx).add_(_at(plane, -dy, -dx))


class TorchMath(PlainMath):
    xp = torch
    at = staticmethod(_at)
    # A symmetric sum is its own transpose, which is far quicker than differentiating the shifts.
    pair = _with_gradient(_pair, lambda gradient, value, result, *offset: _pair(gradient, *offset))
    log2 = _with_gradient(
        lambda value: value.view(torch.int32).float().mul_(1 / _OCTAVE).sub_(_ONE),
        lambda gradient, value, result: (gradient / value).div_(_LN_2),
    )
    exp2 = _with_gradient(
        lambda power: (power + _ONE).mul_(_OCTAVE).int().view(torch.float32),
        lambda gradient, value, result: (gradient * result).mul_(_LN_2),
    )
    dead_zone = _with_gradient(
        torch.relu, lambda gradient, value, result: gradient * result.sign().clamp_(min=_LEAK)
    )
    rectify = staticmethod(torch.relu)
    cell_means = staticmethod(functional.avg_pool2d)

    def enlarge(self, cells: Tensor, size: tuple[int, int]) -> Tensor:
        return functional.interpolate(cells[None], scale_factor=size)[0]

    def unless_slight(self, result: Tensor, value: Tensor, least: int) -> Tensor:
        return result


def optimiser(parameters: list[Tensor], rate: float, steps: int) -> Callable[[Tensor], None]:
    """A function that takes one step down a loss."""
    adam = torch.optim.Adam(parameters, rate, betas=(0.9, 0.99))
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        adam, rate, steps, pct_start=0.06, cycle_momentum=False, final_div_factor=8
    )

    def descend(loss: Tensor) -> None:
        adam.zero_grad()
        loss.backward()
        if torch.nn.utils.clip_grad_norm_(parameters, 1.0).isfinite():
            adam.step()
        else:
            print("Skipped a step whose gradient overflowed")
        schedule.step()

    return descend
