"""`kill -9` at seeded moments: between two frames, or at any step that touches a file."""

import multiprocessing
import os
import random
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from desalt.app.stream import segments
from desalt.filters import registry

from .tools import TRAILING, Trailing, contents, names, run, taken, tape

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs signals")]

STEPS = {"open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"}


def run_until_killed(folder, source, output, frames, steps):
    """In a process of its own, which dies after so many frames or so many steps."""
    os.chdir(folder)
    segments.SEGMENT_FRAMES, registry.declarations = 20, lambda: (TRAILING,)

    def watch(event, arguments):
        nonlocal steps
        steps -= event in STEPS and "partial" in str(arguments[0])
        if event != "os.kill" and (steps < 0 or Trailing.pushes > frames):
            os.kill(os.getpid(), signal.SIGKILL)

    push = Trailing.push
    Trailing.push = lambda *arguments: sys.audit("frame", "") or push(*arguments)
    sys.addaudithook(watch)
    run(source, output, lossless=True, log="log.csv", resume=True)


@pytest.mark.parametrize(
    ("source", "output"), [("in.mkv", "out.mp4"), ("in.tif", "out.tif"), ("in.tif", "out/%d.tif")]
)
def test_killed_twenty_times_it_ends_as_the_unbroken_job_does(source, output):
    tape(count=130)
    tifffile.imwrite("in.tif", np.random.default_rng(0).integers(0, 999, (130, 8, 8), "u2"))
    run(source, output, lossless=True, log="log.csv")
    results, chance = ["log.csv", output.partition("/")[0]], random.Random(1)
    wanted = [taken(name) for name in results]
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__, "desalt.app.stream.batch", "imagecodecs"])
    for turn in range(20):
        moment = chance.randrange(1, 70), chance.randrange(20 + 3 * turn)
        job = processes.Process(target=run_until_killed, args=(Path.cwd(), source, output, *moment))
        job.start()
        job.join()
        assert job.exitcode in (-signal.SIGKILL, 0)
    run(source, output, lossless=True, log="log.csv", resume=True)
    assert [contents(name) for name in results] == wanted
    assert names() == ["in.mkv", "in.tif", *results]
