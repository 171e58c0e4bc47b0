"""Measures a dim 1280x720 webcam on its way to a virtual camera: frames a second, and the delay.

Both cameras are the tests' simulated ones, so it needs Linux and a C compiler. Any further
arguments go to `desalt clean`, in the place of --degrain. Run it on a quiet machine.
"""

import argparse
import fcntl
import os
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from threading import Thread

import cv2
import numpy as np
from desalt.filters.picture import Array

WIDTH, HEIGHT, RATE = 1280, 720, 30
SETTLING_SECONDS = 3  # in which the effort is chosen
BITS, BIT_SIDE = 5, 64  # each picture has its number in squares along the top
PIPE_BYTES = 2**20

sys.path.append(str(Path(__file__).resolve().parent.parent))
fakecam = import_module("tests.fakecam")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    asked, flags = parser.parse_known_args()
    with TemporaryDirectory() as scratch:
        camera = fakecam.FakeCamera(scratch, dim_room)
        camera.cause("loopback")
        os.mkfifo(Path(scratch, "sent"))
        arrivals: list[tuple[float, int]] = []
        Thread(target=receive, args=(Path(scratch, "sent"), arrivals), daemon=True).start()
        command = [sys.executable, "-c", "from desalt.app.cli import main; main()", "clean"]
        command += ["camera", "-o", "camera:virtual", "--size", f"{WIDTH}x{HEIGHT}"]
        command += ["--duration", str(asked.seconds + SETTLING_SECONDS), *(flags or ["--degrain"])]
        subprocess.run(command, env=camera.environment, check=True)
        report(arrivals, float(Path(scratch, "started").read_text()))


def dim_room(width: int, height: int, number: int) -> Array:
    noise = np.random.default_rng(number).standard_normal((height, width, 3), np.float32)
    rgb = 0.5 * fakecam.scene(width, height, number) + 20 * cv2.GaussianBlur(noise, (0, 0), 0.7)
    for bit in range(BITS):
        rgb[:BIT_SIDE, bit * BIT_SIDE : (bit + 1) * BIT_SIDE] = 200 if number >> bit & 1 else 40
    return np.asarray(rgb.clip(0, 255), np.uint8)


def receive(pipe: Path, arrivals: list[tuple[float, int]]) -> None:
    """Note when each frame has come whole, and its number."""
    handle = os.open(pipe, os.O_RDWR)  # for writing too, so that no sender's close ends it
    fcntl.fcntl(handle, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
    with os.fdopen(handle, "rb") as sent:
        while data := sent.read(WIDTH * HEIGHT * 3 // 2):
            row = data[BIT_SIDE // 2 * WIDTH + BIT_SIDE // 2 :: BIT_SIDE][:BITS]
            arrivals.append((time.monotonic(), sum((v > 120) << n for n, v in enumerate(row))))


def report(arrivals: list[tuple[float, int]], started: float) -> None:
    """The camera takes picture `tick % PICTURES` at each tick after it was `started`."""
    delays: dict[int, float] = {}
    measured = [each for each in arrivals if each[0] > arrivals[0][0] + SETTLING_SECONDS]
    for arrived, number in measured:
        latest = int((arrived - started) * RATE)
        tick = latest - (latest - number) % fakecam.PICTURES
        delays.setdefault(tick, 1000 * (arrived - started - tick / RATE))
    seconds = measured[-1][0] - measured[0][0]
    print(
        f"{(len(delays) - 1) / seconds:.1f} new frames a second, "
        f"of {(len(measured) - 1) / seconds:.1f} sent; "
        f"delay {median(delays.values()):.0f} ms at the median, "
        f"{quantiles(delays.values(), n=20)[-1]:.0f} ms at the 95th percentile"
    )


if __name__ == "__main__":
    main()
