"""Prints the "which filter for which noise" table of docs/compare.md.

    uv run python scripts/which_filter.py [SOURCE...]

A figure is PSNR in dB over a source's first frames, averaged over the sources (default: the demo).
"""

import sys
from collections.abc import Sequence
from statistics import fmean

from desalt.app.compare.clips import Clip, read_clip
from desalt.app.compare.plan import Case, parse_cases
from desalt.app.compare.scoring import damaged
from desalt.app.errors import DesaltError
from desalt.filters.metrics import decibels, picture_mse
from desalt.filters.registry import lookup, names
from desalt.filters.timing import timed

FRAMES, SEED = 12, 0
OURS = ("auto", "dust")
NOISES = (
    *("salt-pepper:0.1", "salt-pepper:0.5", "salt-pepper:0.9", "random:0.05", "random:0.3"),
    *("gaussian:0.02+salt-pepper:0.2", "blob:0.1", "hot:0.005", "streak:0.01", "dust:0.01"),
)


def main(sources: Sequence[str]) -> None:
    clips = [read_clip(source, FRAMES) for source in sources]
    columns = ["noise", "input", "`median`", "best published", "next", *(f"`{n}`" for n in OURS)]
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for case in parse_cases(NOISES, None):
        scores = {name: fmean(psnr(clip, case, name) for clip in clips) for name in names()}
        published = sorted(set(scores) - {*OURS, "none"}, key=lambda name: (-scores[name], name))
        cells = [f"`{case}`", f"{scores['none']:.1f}", f"{scores['median']:.1f}"]
        cells += [f"{scores[name]:.1f} `{name}`" for name in published[:2]]
        cells += [f"{scores[name]:.1f}" for name in OURS]
        print(f"| {' | '.join(cells)} |", flush=True)


def psnr(clip: Clip, case: Case, name: str) -> float:
    outputs = timed(lookup(name).start({}), damaged(clip, case, SEED))
    pairs = zip(clip.frames, outputs, strict=True)
    error = fmean(picture_mse(frame.picture, restored) for frame, (restored, _) in pairs)
    return decibels(error, clip.frames[0].picture.peak)


if __name__ == "__main__":
    try:
        main(sys.argv[1:] or ["demo"])
    except DesaltError as error:
        sys.exit(f"{error}\n\n{__doc__}")
