"""Prints a table of desalt and its rivals on the demo clip at 480x270, under simulated damage.

    uv run python -m scripts.readme.table [CASE...]

A figure is the PSNR over every sample of the scored frames. Each family of rivals is shown at its
best setting for that row, chosen with the truth in hand. desalt has its defaults.
"""

import argparse
from collections.abc import Iterable

import numpy as np
from desalt.filters import psnr

from . import rivals
from .damage import CASES, Trial
from .footage import SCORED, Frames, as_frames, cleaned, demo, planes

WIDTH = 480
HEADING = (
    "| damage | input | FFmpeg | OpenCV inpainting | published filters | desalt | at `realtime` |\n"
    "|---|--:|---|--:|---|---|--:|"
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}: choose from {', '.join(CASES)}")
    clip = demo(WIDTH)
    print(HEADING)
    for name in options.cases or CASES:
        print(row(CASES[name], clip), flush=True)
    print(f"\n{harm(as_frames(clip))}")


def row(case: Trial, clip: np.ndarray) -> str:
    truth, damaged = case.frames(clip)
    wanted = samples(scored(truth))

    def best(attempts: Iterable[tuple[str, rivals.Planes]]) -> tuple[float, str]:
        return max((psnr(wanted, samples(result)), name) for name, result in attempts)

    def ours(effort: str) -> tuple[float, str]:
        restored = cleaned(damaged, case.filter, {**case.params, "effort": effort})
        return best([(" --".join([case.filter, *case.params]), scored(restored))])

    scores = [
        best([("", scored(damaged))]),
        best(rivals.ffmpeg(damaged, grain="degrain" in case.params)),
        (best(rivals.inpainting(damaged))[0], ""),
        best(rivals.published(damaged)),
        ours("best"),
        (ours("realtime")[0], ""),
    ]
    winner = max(scores[:-1])
    cells = [cell(*each, bold=each is winner) for each in scores]
    for column in 1, 2, 3:  # where no rival helps, the best is just the one that does least
        if scores[column][0] < scores[0][0] + 0.05:
            cells[column] = "no gain"
    return f"| {case.title} | {' | '.join(cells)} |"


def cell(decibels: float, name: str, bold: bool) -> str:
    figure = f"**{decibels:.1f}**" if bold else f"{decibels:.1f}"
    return f"{figure} `{name}`" if name else figure


def harm(frames: Frames) -> str:
    before = samples(scored(frames))
    auto, dust = (
        100 * np.mean(samples(scored(cleaned(frames, name, {}))) != before)
        for name in ("auto", "dust")
    )
    return f"Of the undamaged clip's samples, `auto` changes {auto:.2g}% and `dust` {dust:.2g}%."


def scored(frames: Frames) -> rivals.Planes:
    return [planes(frame) for frame in frames[SCORED]]


def samples(clip: rivals.Planes) -> np.ndarray:
    """Every sample, as a picture of one row."""
    return np.concatenate([plane.ravel() for frame in clip for plane in frame])[None]


if __name__ == "__main__":
    main()
