"""The public ways to run a filter on arrays."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from .picture import Array, check_peak, check_shape, to_array, to_picture
from .registry import DEFAULT, FilterChoice, resolve
from .scale import Scaler, is_wide
from .stage import NoiseEstimate, Restored, Stage


class Step:
    """A filter in a live loop: call it with each frame. `create` makes one.

    `delay` is how many frames the output lags the input. `mask` (true where a sample was judged
    damaged) and `noise` (`.kind`, `.density`) describe the last output of `auto` and `dust`, and
    are None for other filters.
    """

    def __init__(self, start: Callable[[], Stage], peak: float | None) -> None:
        self._start, self._peak, self._stage = start, peak, start()
        self._scaler = Scaler(peak)
        # For each frame inside the stage: its dimensions, and the way back to its own type.
        self._waiting: deque[tuple[int, Callable[[Array], Array]]] = deque()
        self._last: tuple[Restored, int] | None = None

    @property
    def delay(self) -> int:
        return self._stage.delay

    @property
    def mask(self) -> Array | None:
        if self._last is None or self._last[0].masks is None:
            return None
        return to_array(self._last[0].masks, self._last[1])

    @property
    def noise(self) -> NoiseEstimate | None:
        return self._last[0].noise if self._last else None

    def __call__(self, frame: Array) -> Array:
        """Return the frame of `delay` calls ago, restored; until there is one, this frame alone."""
        if finished := self._push(frame):
            return finished[-1]
        alone = Step(self._start, self._peak)
        (restored,) = alone._push(frame) + alone.flush()
        self._last = alone._last
        return restored

    def flush(self) -> list[Array]:
        """Return the `delay` frames still held back, at the end of a clip."""
        return self._arrays(self._stage.flush())

    def reset(self) -> None:
        """Forget earlier frames, as after a seek."""
        self._stage.reset()
        self._waiting.clear()
        self._scaler = Scaler(self._peak)
        self._last = None

    def _push(self, frame: Array) -> list[Array]:
        if isinstance(frame, np.ndarray) and is_wide(frame.dtype):
            levels, back = self._as_levels(frame)
            picture = to_picture(levels)
        else:
            picture, back = to_picture(frame, self._peak), partial(np.asarray, dtype=frame.dtype)
        self._waiting.append((frame.ndim, back))
        return self._arrays(self._stage.push(picture))

    def _as_levels(self, frame: Array) -> tuple[Array, Callable[[Array], Array]]:
        """The frame in 16 bits, and a function that writes the repairs of those into a copy."""
        check_shape(frame)
        check_peak(self._peak)
        shape, planes = frame.shape, _planar(frame).copy()  # the caller may reuse its array
        scale = self._scaler.scale_for(planes)
        levels = scale.levels(planes)

        def interleaved(planar: Array) -> Array:
            return np.ascontiguousarray(np.moveaxis(planar, 0, 2)).reshape(shape)

        return interleaved(levels), lambda after: interleaved(
            scale.repaired(planes, levels, _planar(after))
        )

    def _arrays(self, finished: list[Restored]) -> list[Array]:
        arrays = []
        for restored in finished:
            ndim, back = self._waiting.popleft()
            self._last = restored, ndim
            arrays.append(back(to_array(restored.picture.planes, ndim)))
        return arrays


def _planar(image: Array) -> Array:
    return np.moveaxis(np.atleast_3d(image), 2, 0)


def create(name: FilterChoice = DEFAULT, *, peak: float | None = None, **params: object) -> Step:
    """Make a filter for a live loop: `step(frame)` gives a frame, and `step.reset()` forgets."""
    return Step(partial(resolve(name).start_for_loop, params), peak)


def restore(
    frames: Iterable[Array],
    name: FilterChoice = DEFAULT,
    *,
    peak: float | None = None,
    **params: object,
) -> Iterator[Array]:
    """Filter a clip lazily: one frame out for each frame in, in order."""
    # Outside the generator, so that a wrong name raises at once.
    step = Step(partial(resolve(name).start, params), peak)
    source = iter(frames)

    def outputs() -> Iterator[Array]:
        try:
            for frame in source:
                yield from step._push(frame)
        except Exception:
            yield from step.flush()  # the frames before the failure are still good
            raise
        yield from step.flush()

    return outputs()


def denoise(
    image: Array, name: FilterChoice = DEFAULT, *, peak: float | None = None, **params: object
) -> Array:
    """Filter one picture of integers or floats, (H, W) or (H, W, C), into a new array of its type.

    `peak` is the value of white, such as 1023 for 10 bits. Without it, that is the type's largest
    for `uint8` and `uint16`, 1 for floats within 0 to 1, and otherwise comes from the data.
    """
    (restored,) = restore([image], name, peak=peak, **params)
    return restored
