"""How long a job will take and how large its result will be, from doing a little of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from time import perf_counter

from ..errors import Cancelled
from ..frame import Frame
from ..media.read.base import Source
from ..media.tracks import Item
from ..media.write.encoders import Encoding
from ..media.write.video_output import Content
from ..stream.destination import open_output, plan
from ..stream.effort import BEST
from ..stream.processor import Processor
from ..stream.settings import Settings

_PIXELS, _FEWEST_FRAMES, _MOST_FRAMES = 16_000_000, 6, 48
_KEYFRAME_INTERVAL = 250


@dataclass(frozen=True)
class Estimate:
    seconds: float
    bytes: int


def estimate(
    source: Source,
    name: str,
    settings: Settings,
    encoding: Encoding,
    part: tuple[float | None, float | None] = (None, None),
    cancel: Event | None = None,
) -> Estimate | None:
    """`name` is the output's, without its folder, and `part` a start and a duration.

    None where the source's length is not known.
    """
    info = source.info
    if not (info.seekable and info.duration):
        return None
    start = Fraction(part[0] or 0)
    length = min(Fraction(part[1] or info.duration), info.duration - start)
    total = max(round(length * info.rate), 1)
    count = min(max(_PIXELS // (info.width * info.height), _FEWEST_FRAMES), _MOST_FRAMES, total)
    middle = info.start + start + (total - count) // 2 / info.rate
    times: list[float] = []
    items = list(_filtered(source, middle, count, settings, times, cancel or Event()))
    if not (frames := [each for each in items if isinstance(each, Frame)]):
        return None
    # A first frame is a keyframe, and comes with the file's header and the encoder's start.
    one, some = (_written(each, source, name, encoding) for each in (frames[:1], items))
    further = max(len(frames) - 1, 1)
    settled = times[len(times) // 3 :]  # loading and compiling aside
    seconds = sum(settled) / len(settled) + max(some.seconds - one.seconds, 0) / further
    keyframes = ceil(total / _KEYFRAME_INTERVAL)
    size = keyframes * one.bytes + (total - keyframes) * max(some.bytes - one.bytes, 0) / further
    return Estimate(total * seconds, round(size))


def _filtered(
    source: Source,
    start: Fraction,
    count: int,
    settings: Settings,
    times: list[float],
    cancel: Event,
) -> Iterator[Item]:
    """The restored frames, with the other tracks. `times` gets the seconds for each."""
    processor, began = Processor(settings.at(BEST)), perf_counter()
    for item in source.contents(start, with_tracks=True):
        if cancel.is_set():
            raise Cancelled("stopped")
        if not isinstance(item, Frame):
            yield item
            continue
        yield from (each.restored for each in processor.push(item))
        times.append(perf_counter() - began)
        began = perf_counter()
        if len(times) == count:
            break
    yield from (each.restored for each in processor.flush())


def _written(
    items: "list[Frame] | list[Item]", source: Source, name: str, encoding: Encoding
) -> Estimate:
    last = [each for each in items if isinstance(each, Frame)][-1]
    content = Content(source.info, source.tracks, True, last.time + last.duration)
    with TemporaryDirectory(prefix="desalt-") as scratch:
        began, files = perf_counter(), source.files
        named = files[0].parent if len(files) > 1 else Path("source")
        (task,) = plan([named], f"{scratch}/{name}", encoding)
        output = open_output(task, source, content, encoding, False)
        try:
            for item in items:
                output.add(item)
            output.finish()
        except BaseException:
            output.abandon()
            raise
        written = (each for each in Path(scratch).rglob("*") if each.is_file())
        return Estimate(perf_counter() - began, sum(each.stat().st_size for each in written))
