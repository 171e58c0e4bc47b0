"""The public ways to run a filter on arrays."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from .picture import Array, to_array, to_picture
from .registry import DEFAULT, lookup
from .stage import NoiseEstimate, Restored


class Step:
    """A filter in a live loop: call it with each frame. `create` makes one.

    `delay` is how many frames the output lags the input. `mask` (true where a sample was judged
    damaged) and `noise` (`.kind`, `.density`) describe the last output of `auto` and `dust`, and
    are None for other filters.
    """

    def __init__(self, name: str, peak: int | None, params: Mapping[str, object]) -> None:
        self._name, self._peak, self._params = name, peak, params
        self._stage = lookup(name).start(params)
        self._dimensions: deque[int] = deque()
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
        alone = Step(self._name, self._peak, self._params)
        (restored,) = alone._push(frame) + alone.flush()
        self._last = alone._last
        return restored

    def flush(self) -> list[Array]:
        """Return the `delay` frames still held back, at the end of a clip."""
        return self._arrays(self._stage.flush())

    def reset(self) -> None:
        """Forget earlier frames, as after a seek."""
        self._stage.reset()
        self._dimensions.clear()
        self._last = None

    def _push(self, frame: Array) -> list[Array]:
        picture = to_picture(frame, self._peak)
        self._dimensions.append(frame.ndim)
        return self._arrays(self._stage.push(picture))

    def _arrays(self, finished: list[Restored]) -> list[Array]:
        arrays = []
        for restored in finished:
            ndim = self._dimensions.popleft()
            self._last = restored, ndim
            arrays.append(to_array(restored.picture.planes, ndim))
        return arrays


def create(name: str = DEFAULT, *, peak: int | None = None, **params: object) -> Step:
    """Make a filter for a live loop: `step(frame)` gives a frame, and `step.reset()` forgets."""
    return Step(name, peak, params)


def restore(
    frames: Iterable[Array], name: str = DEFAULT, *, peak: int | None = None, **params: object
) -> Iterator[Array]:
    """Filter a clip lazily: one frame out for each frame in, in order."""
    step = Step(name, peak, params)  # outside the generator, so that a wrong name raises at once
    source = iter(frames)

    def outputs() -> Iterator[Array]:
        for frame in source:
            yield from step._push(frame)
        yield from step.flush()

    return outputs()


def denoise(
    image: Array, name: str = DEFAULT, *, peak: int | None = None, **params: object
) -> Array:
    """Filter one `uint8` or `uint16` picture, (H, W) or (H, W, C), into a new array.

    `peak` is the largest legal value where that is not the type's own, such as 1023 for 10 bits.
    """
    (restored,) = restore([image], name, peak=peak, **params)
    return restored
