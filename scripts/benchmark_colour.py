"""Times `auto` at both efforts on 4:2:0 video, beside FFmpeg's filters, and scores the same frames.

    uv run python scripts/benchmark_colour.py [SOURCE] [--size 720p]... [--part rates|steadiness]

Needs the `ffmpeg` command. With VapourSynth's `vspipe` and MVTools, it times those too.
It prints tables of docs/speed.md.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import cycle, islice
from pathlib import Path
from time import perf_counter

import cv2
import numpy as np
from desalt.app.errors import DesaltError
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read.source import open_source
from desalt.filters import add_noise, psnr
from desalt.filters.picture import Array, Picture
from desalt.filters.registry import lookup
from desalt.filters.timing import timed

SIZES = {"480p": (640, 480), "720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160)}
FRAMES, WARM_UP, STEADY_FRAMES = 18, 6, 300
CASES = {
    "None": ("salt-pepper", 0, {}, ()),
    "Salt and pepper, 10%": ("salt-pepper", 0.1, {}, ("median",)),
    "Dashes, 1%": ("streak", 0.01, {}, ("median",)),
    "Grain, sigma 10": (
        "gaussian",
        0.04,
        {"degrain": 1},
        ("hqdn3d=14:14:20:20", "nlmeans=6:3:3:7:7"),
    ),
}
"""The noise and its amount, the parameters of `auto`, and FFmpeg's filters for it."""

_DEGRAIN_2 = """
import vapoursynth as vs, numpy as np
raw = np.fromfile({path!r}, np.uint8).reshape({count}, -1)
blank = vs.core.std.BlankClip(None, {width}, {height}, vs.YUV420P8, {count} * {rounds})
def fill(n, f):
    f, luma = f.copy(), {width} * {height}
    for p, plane in enumerate(np.split(raw[n % {count}], [luma, luma * 5 // 4])):
        np.asarray(f[p])[:] = plane.reshape(f[p].shape)
    return f
clip = blank.std.ModifyFrame(blank, fill)
levels, mv = vs.core.mv.Super(clip), vs.core.mv
vectors = [mv.Analyse(levels, 16, isb=b, delta=d, overlap=8) for d in (1, 2) for b in (1, 0)]
mv.Degrain2(clip, levels, *vectors, thsad=1600, thscd1=1600).set_output()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", default="demo", help="anything that desalt opens")
    parser.add_argument("--size", action="append", choices=SIZES)
    parser.add_argument("--part", choices=("rates", "steadiness"))
    options = parser.parse_args()
    if options.part != "steadiness" and not shutil.which("ffmpeg"):
        sys.exit("benchmark: install the ffmpeg command, or give --part steadiness")
    try:
        with open_source(options.source) as source:
            frames = [to_display(frame) for frame in islice(source.frames(), FRAMES)]
    except DesaltError as error:
        sys.exit(f"benchmark: {error}")
    clips = {name: [as_420(each, SIZES[name]) for each in frames] for name in options.size or SIZES}
    if options.part != "steadiness":
        print_rates(clips)
    if options.part != "rates":
        print_steadiness({name: clip for name, clip in clips.items() if name != "4K"})


def as_420(frame: Array, size: tuple[int, int]) -> Picture:
    method = cv2.INTER_AREA if size[1] < len(frame) else cv2.INTER_CUBIC
    stacked = cv2.cvtColor(cv2.resize(frame, size, interpolation=method), cv2.COLOR_RGB2YUV_I420)
    return Picture(
        (stacked[: size[1]], *stacked[size[1] :].reshape(2, size[1] // 2, -1)), 255, "yuv"
    )


def noisy(clip: Iterable[Picture], kind: str, amount: float) -> Iterator[Picture]:
    for index, picture in enumerate(clip):
        planes = enumerate(picture.planes)
        yield picture.with_planes(
            add_noise(p, kind, amount, seed=n, index=index) for n, p in planes
        )


def samples(clip: Iterable[Picture]) -> Array:
    """A row for each frame, as in a raw file."""
    return np.stack([np.concatenate([plane.ravel() for plane in each.planes]) for each in clip])


def ours(clip: list[Picture], params: dict[str, object]) -> tuple[float, Array]:
    """Frames a second, and the output."""
    pictures, seconds = zip(*timed(lookup("auto").start(params), clip), strict=True)
    return 1 / np.mean(seconds[WARM_UP:]), samples(pictures)


def ffmpeg(clip: list[Picture], chain: str) -> tuple[float, Array]:
    """By FFmpeg's own clock, which leaves out its start."""
    with tempfile.TemporaryDirectory() as folder:
        given, restored = Path(folder, "given.yuv"), Path(folder, "restored.yuv")
        samples(clip).tofile(given)
        command = ["ffmpeg", "-nostdin", "-benchmark", "-s", f"{clip[0].width}x{clip[0].height}"]
        command += ["-i", str(given), "-vf", chain]
        subprocess.run([*command, str(restored)], capture_output=True, check=True)
        log = subprocess.run([*command, "-f", "null", "-"], capture_output=True, text=True).stderr
        seconds = float(re.findall(r"rtime=([\d.]+)", log)[-1])
        return len(clip) / seconds, np.fromfile(restored, np.uint8).reshape(len(clip), -1)


def mvtools(clip: list[Picture]) -> tuple[float, Array]:
    """Degrain2. The time is what a second round of the clip adds, which leaves out the start."""
    size = {"width": clip[0].width, "height": clip[0].height, "count": len(clip)}
    with tempfile.TemporaryDirectory() as folder:
        given, script, seconds = Path(folder, "given.yuv"), Path(folder, "degrain.vpy"), []
        samples(clip).tofile(given)
        for rounds in 1, 2, 1:
            script.write_text(_DEGRAIN_2.format(path=str(given), rounds=rounds, **size))
            began = perf_counter()
            done = subprocess.run(["vspipe", str(script), "-"], capture_output=True, check=True)
            seconds.append(perf_counter() - began)
    output = np.frombuffer(done.stdout, np.uint8).reshape(len(clip), -1)
    return len(clip) / (seconds[1] - seconds[2]), output


def print_rates(clips: dict[str, list[Picture]]) -> None:
    print(f"| damage | filter | {' | '.join(clips)} |\n|---|---|{'--:|' * len(clips)}")
    for title, (kind, amount, params, chains) in CASES.items():
        rows: dict[str, list[str]] = {}
        for clean in clips.values():
            truth, clip = samples(clean)[WARM_UP:], list(noisy(clean, kind, amount))
            runs = {f"`{e}`": ours(clip, {**params, "effort": e}) for e in ("realtime", "best")}
            runs |= {f"FFmpeg `{chain.split('=')[0]}`": ffmpeg(clip, chain) for chain in chains}
            if params and shutil.which("vspipe"):
                runs["MVTools `Degrain2`"] = mvtools(clip)
            for name, (rate, output) in runs.items():
                decibels = psnr(truth, output[WARM_UP:])
                quality = f"{decibels:.1f} dB" if np.isfinite(decibels) else "exact"
                rows.setdefault(name, []).append(f"{rate:.{int(rate < 10)}f} fps, {quality}")
        for number, (name, cells) in enumerate(rows.items()):
            print(f"| {title * (number == 0)} | {name} | {' | '.join(cells)} |", flush=True)


def print_steadiness(clips: dict[str, list[Picture]]) -> None:
    """The clip plays forwards and backwards, with new noise in each frame."""
    print(f"\n| median and 99th percentile, ms | {' | '.join(clips)} |\n|---|{'--:|' * len(clips)}")
    for title, (kind, amount, params, _) in CASES.items():
        cells = []
        for clean in clips.values():
            clip = noisy(islice(cycle(clean + clean[-2:0:-1]), STEADY_FRAMES), kind, amount)
            stage = lookup("auto").start({**params, "effort": "realtime"})
            seconds = [spent for _, spent in timed(stage, clip)][WARM_UP:]
            cells.append("{:.1f}, {:.1f}".format(*1e3 * np.percentile(seconds, [50, 99])))
        print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
