"""Times every filter beside OpenCV's median, and prints the tables of docs/speed.md."""

import argparse
import platform
import statistics
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from time import perf_counter

import cv2
import numpy as np
from desalt.app.errors import DesaltError
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read.source import open_source
from desalt.filters import add_noise, create, names, psnr, threads
from desalt.filters.picture import Array

DENSITIES = (0.1, 0.5, 0.9)
MEDIAN_SIZES = (3, 5, 7, 9, 11, 15)
OPENCV_WIDEST_AT_16_BITS = 5


def main() -> None:
    options = parse_options()
    try:
        clean = read_clip(options)
    except DesaltError as error:
        sys.exit(f"benchmark: {error}")
    clips = [
        [add_noise(frame, "salt-pepper", density, seed=1, index=n) for n, frame in enumerate(clean)]
        for density in DENSITIES
    ]
    print(
        f"{len(clean)} frames of {options.size[0]}x{options.size[1]}, {options.bits}-bit "
        f"{'RGB' if options.rgb else 'grey'}; {threads.count()} thread(s) on {platform.machine()}; "
        f"OpenCV {cv2.__version__}\n"
    )
    compare_filters(options.filter or names(), clean, clips)
    if not options.filter or "median" in options.filter:
        print()
        compare_medians(clips[0])


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("source", nargs="?", default="demo", help="anything that desalt opens (default: demo)")
    add("--filter", action="append", choices=names(), metavar="NAME", help="only these filters")
    add("--size", type=size, default="1920x1080", help="scale frames to this (default: 1920x1080)")
    add("--frames", type=positive, default=12, help="how many frames to time (default: 12)")
    add("--bits", type=int, choices=(8, 16), default=8, help="the depth (default: 8)")
    add("--rgb", action="store_true", help="three channels, not one")
    return parser.parse_args()


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def size(text: str) -> tuple[int, int]:
    width, height = text.lower().split("x")
    return positive(width), positive(height)


def read_clip(options: argparse.Namespace) -> list[Array]:
    with open_source(options.source) as source:
        frames = [to_display(frame) for frame in islice(source.frames(), options.frames)]
    if not options.rgb:
        frames = [cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in frames]
    if options.bits == 16:  # before scaling, so that the samples fill the finer levels
        frames = [frame.astype(np.uint16) * 257 for frame in frames]
    return [cv2.resize(frame, options.size, interpolation=cv2.INTER_CUBIC) for frame in frames]


def milliseconds(step: Callable[[Array], object], clip: Sequence[Array]) -> float:
    """The median time for a frame, from one array to another."""
    times = []
    for frame in clip:
        start = perf_counter()
        step(frame)
        times.append(perf_counter() - start)
    return 1e3 * statistics.median(times)


def live(clip: Sequence[Array], name: str) -> list[Array]:
    """What the filter gives as `create` makes it, which is how it is timed."""
    step = create(name)
    return [step(frame) for frame in clip][step.delay :] + step.flush()


def opencv_median(width: int) -> Callable[[Array], Array]:
    return partial(cv2.medianBlur, ksize=width)


def compare_filters(chosen: Iterable[str], clean: list[Array], clips: list[list[Array]]) -> None:
    middle = clips[1]
    heads = [f"ms at {density:.0%}" for density in DENSITIES]
    heads += [f"times OpenCV 5x5 at {DENSITIES[1]:.0%}", f"dB at {DENSITIES[1]:.0%}"]
    print_heads("filter", *heads, "first use, s")

    def report(label: str, times: list[float], outputs: Iterable[Array], first_use: float) -> None:
        ratio = times[1] / milliseconds(opencv_median(5), middle)
        score = statistics.mean(map(psnr, clean, outputs))
        print_row(label, *(f"{figure:.1f}" for figure in (*times, ratio, score, first_use)))

    for width in 3, 5:
        blur = opencv_median(width)
        times = [milliseconds(blur, clip) for clip in clips]
        report(f"OpenCV {width}x{width} median", times, map(blur, middle), 0)
    for name in chosen:
        first_use = milliseconds(create(name), middle[:1]) / 1e3
        for clip in clips:  # a rehearsal, since other noise can call on other kernels
            live(clip[:2], name)
        times = [milliseconds(create(name), clip) for clip in clips]
        report(f"`{name}`", times, live(middle, name), first_use)


def compare_medians(clip: list[Array]) -> None:
    print_heads("median of", "desalt, ms", "OpenCV, ms", "desalt recursive, ms")
    for width in MEDIAN_SIZES:
        steps = [create("median", size=width, recursive=flag) for flag in (False, True)]
        for step in steps:
            step(clip[0])
        plain, recursive = (f"{milliseconds(step, clip):.1f}" for step in steps)
        offered = clip[0].dtype == np.uint8 or width <= OPENCV_WIDEST_AT_16_BITS
        theirs = f"{milliseconds(opencv_median(width), clip):.1f}" if offered else "not offered"
        print_row(f"{width}x{width}", plain, theirs, recursive)


def print_heads(*heads: str) -> None:
    print_row(*heads)
    print_row("---", *["---:"] * (len(heads) - 1))


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
