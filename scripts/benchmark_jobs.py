"""Measures what segments cost, what two workers gain, and how long a 2K feature would take.

    uv run python -m scripts.benchmark_jobs [--filter NAME] [--frames N]

Needs the `ffmpeg` command, and Linux or macOS. The clip is the demo, looped, with added noise.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from desalt.app.stream.segments import RUN_IN_FRAMES, SEGMENT_FRAMES

from .benchmark_clean import DEMO, FFMPEG, Command, Cost, run

FEATURE_FRAMES = 90 * 60 * 24
_UNCUT = "import desalt.app.stream.segments as s; s.SEGMENT_FRAMES = 10**9; "
_MAIN = "from desalt.app.cli import main; main()"


def make_clip(path: Path, size: str, frames: int) -> Path:
    shape = ["-s", size, "-frames:v", str(frames), "-an", "-preset", "ultrafast", "-crf", "12"]
    run([*FFMPEG, "-stream_loop", "-1", "-i", DEMO, *shape, path])
    return path


def job(clip: Path, filter: str, *options: str, cut: bool = True) -> Command:
    program: Command = [sys.executable, "-c", _MAIN if cut else _UNCUT + _MAIN, "clean", clip]
    output: Command = ["-o", clip.with_name("out.mkv"), "--overwrite", "--lossless"]
    return [*program, *output, "--filter", filter, "--noise", "salt-pepper:0.01", *options]


def segments(clip: Path, filter: str) -> None:
    costs: dict[str, Cost] = {
        "in one piece": run(job(clip, filter, cut=False)),
        f"in segments of {SEGMENT_FRAMES} frames": run(job(clip, filter)),
        "`--workers 2`": run(job(clip, filter, "--workers", "2")),
    }
    print("| job | seconds | CPU seconds | peak MB of a process |\n|---|--:|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:.0f} |")


def feature(clip: Path, filter: str) -> None:
    """From one core's pace. Every core is taken to be as fast, and the disks to keep up."""
    command, one_core = job(clip, filter, "--json"), os.environ | {"DESALT_THREADS": "1"}
    done = subprocess.run(command, env=one_core, capture_output=True, check=True)
    fps = json.loads(done.stdout)["fps"]
    hours = FEATURE_FRAMES * (1 + RUN_IN_FRAMES / SEGMENT_FRAMES) / fps / 3600
    print(f"\nAn estimate for {FEATURE_FRAMES:,} frames of 2K, from {fps:.2f} fps on one core:\n")
    print("| cores | hours |\n|--:|--:|")
    count = -(-FEATURE_FRAMES // SEGMENT_FRAMES)
    for cores in 1, 16, 128:
        print(f"| {cores} | {hours * -(-count // cores) / count:.2g} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filter", default="auto")
    parser.add_argument("--frames", type=int, default=4 * SEGMENT_FRAMES)
    parser.add_argument("--size", default="320x180")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        clip = make_clip(Path(name, "small.mkv"), arguments.size, arguments.frames)
        run(job(clip, arguments.filter, "--duration", "0.5"))  # compiles
        segments(clip, arguments.filter)
        feature(make_clip(Path(name, "2k.mkv"), "2048x1080", 16), arguments.filter)


if __name__ == "__main__":
    main()
