"""Times `desalt clean` against FFmpeg's median filter, and measures its peak memory.

    uv run python scripts/benchmark_clean.py [speed] [memory] [--clip FILE]

Needs the `ffmpeg` command, and Linux or macOS. The default clip is the demo, scaled to 1080p.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from desalt.app.frame import Properties
from desalt.app.media.write.encoders import H264, Encoding

DEMO = Path(__file__).parent.parent / "assets" / "demo.mp4"
FFMPEG = ["ffmpeg", "-nostdin", "-loglevel", "error", "-y"]
MEMORY_FRAMES = 60

Command = list[str | Path]


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(command: Command) -> Cost:
    began = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(f"{command[0]} failed: {log.read()}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6)


def desalt(clip: Path, folder: Path, *options: str) -> Command:
    return ["desalt", "clean", clip, "-o", folder / "out.mp4", "--overwrite", *options]


def ffmpeg(clip: Path, folder: Path) -> Command:
    """With the encoder settings that desalt uses for an MP4."""
    settings = H264.options(Encoding(), Properties()) | {"bf": "0"}
    flags = [part for name, value in settings.items() for part in (f"-{name}", value)]
    return [*FFMPEG, "-i", clip, "-vf", "median", "-c:v", "libx264", *flags, folder / "out.mp4"]


def speed(clip: Path, folder: Path, repeats: int) -> None:
    run(desalt(clip, folder, "--filter", "median", "--duration", "0.1"))  # compiles
    commands = {
        "desalt clean --filter median": desalt(clip, folder, "--filter", "median"),
        "ffmpeg -vf median": ffmpeg(clip, folder),
    }
    rounds = [[run(command) for command in commands.values()] for _ in range(repeats)]
    print("| command | seconds | CPU seconds |\n|---|--:|--:|")
    for name, best in zip(commands, map(min, zip(*rounds, strict=True)), strict=True):
        print(f"| `{name}` | {best.seconds:.1f} | {best.cpu_seconds:.1f} |", flush=True)


def memory(clip: Path, folder: Path) -> None:
    short, long = folder / "short.mkv", folder / "long.mkv"
    run([*FFMPEG, "-i", clip, "-frames:v", str(MEMORY_FRAMES), "-preset", "ultrafast", short])
    run([*FFMPEG, "-stream_loop", "9", "-i", short, "-c", "copy", long])
    print(f"| options | peak MB, {MEMORY_FRAMES} frames | ten times as long |\n|---|--:|--:|")
    for options in ([], ["--noise", "salt-pepper:0.3"]):
        run(desalt(short, folder, *options, "--duration", "0.2"))  # compiles
        peaks = (f"{run(desalt(each, folder, *options)).megabytes:.0f}" for each in (short, long))
        print(f"| {' '.join(options) or 'none'} | {' | '.join(peaks)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "memory"], metavar="speed|memory")
    parser.add_argument("--clip", type=Path)
    parser.add_argument("--repeats", type=int, default=3, help="the best run counts")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, clip = Path(name), arguments.clip
        if clip is None:
            clip = folder / "demo.mp4"
            run([*FFMPEG, "-i", DEMO, "-vf", "scale=1920:1080", "-preset", "veryfast", clip])
        if "speed" in arguments.parts:
            speed(clip, folder, arguments.repeats)
        if "memory" in arguments.parts:
            memory(clip, folder)


if __name__ == "__main__":
    main()
