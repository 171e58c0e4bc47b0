"""How long a filter takes."""

import statistics
from collections.abc import Iterable, Iterator
from itertools import chain
from time import perf_counter

from .picture import Array, Picture, to_picture
from .registry import DEFAULT, FilterChoice, resolve
from .stage import Stage


def seconds_per_frame(
    frames: Iterable[Array],
    name: FilterChoice = DEFAULT,
    *,
    peak: int | None = None,
    **params: object,
) -> float:
    """The median time that a filter spends on each of these frames, once it is compiled."""
    pictures = (to_picture(frame, peak) for frame in frames)
    times = [seconds for _, seconds in timed(resolve(name).start(params), pictures)]
    if not times:
        raise ValueError("there are no frames to time: pass at least one, as in [image]")
    return statistics.median(times)


def timed(stage: Stage, pictures: Iterable[Picture]) -> Iterator[tuple[Picture, float]]:
    """Each restored picture, in order, with the seconds that the stage spent to finish it."""
    spent = 0.0
    for number, picture in enumerate(chain(pictures, [None])):
        if number == 0 and picture:  # a rehearsal, which compiles the kernels
            stage.push(picture)
            stage.flush()
            stage.reset()
        start = perf_counter()
        finished = stage.push(picture) if picture else stage.flush()
        spent += perf_counter() - start
        if finished:
            yield from ((restored.picture, spent / len(finished)) for restored in finished)
            spent = 0.0
