"""`kill -9` at seeded moments: between two frames, or at any step that touches a file."""

import multiprocessing
import os
import random
import signal
import sys
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
import tifffile
from desalt.app.stream import pipeline, segments
from desalt.app.stream.processor import Processor
from desalt.filters import add_noise, registry

from .tools import TRAILING, contents, names, run, taken, tape

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs signals")]

STEPS = {"open", "os.mkdir", "os.rename", "os.remove", "os.rmdir"}


def run_until_killed(folder, job, frames, steps):
    """In a process of its own, which dies after so many frames or so many steps."""
    os.chdir(folder)
    declared = (TRAILING, *(registry.declarations() if "filter" in job else ()))
    segments.SEGMENT_FRAMES, registry.declarations = 20, lambda: declared
    pipeline._QUEUE_MEGABYTES = 0  # so that what is written does not depend on the threads' pace

    def watch(event, arguments):
        nonlocal frames, steps
        frames -= event == "frame"
        steps -= event in STEPS and "partial" in str(arguments[0])
        if event != "os.kill" and min(frames, steps) < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    push = Processor.push
    Processor.push = lambda *arguments: sys.audit("frame", "") or push(*arguments)
    sys.addaudithook(watch)
    run(**job, resume=True)


def is_killed(job, frames, steps):
    """False if the job was done before that moment."""
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload([__name__, "desalt.app.stream.batch", "imagecodecs"])
    process = processes.Process(target=run_until_killed, args=(Path.cwd(), job, frames, steps))
    process.start()
    process.join()
    assert process.exitcode in (-signal.SIGKILL, 0)
    return process.exitcode != 0


def damaged_clip(count):
    """A pan over a texture, under grain, salt and pepper, and dashes."""
    ground = cv2.resize(np.random.default_rng(0).integers(40, 210, (16, 48), "u1"), (384, 128))
    frames = []
    for number in range(count):
        plane = ground[:, number : number + 160]
        for kind, amount in ("gaussian", 0.02), ("salt-pepper", 0.02), ("streak", 0.005):
            plane = add_noise(plane, kind, amount, seed=1, index=number)
        frames.append(av.VideoFrame.from_ndarray(plane, "gray").reformat(format="yuv420p"))
    return tape(codec="ffv1", frames=frames, size=(160, 128))


@pytest.mark.parametrize(
    ("source", "output"), [("in.mkv", "out.mp4"), ("in.tif", "out.tif"), ("in.tif", "out/%d.tif")]
)
def test_killed_twenty_times_it_ends_as_the_unbroken_job_does(source, output):
    tape(count=130)
    tifffile.imwrite("in.tif", np.random.default_rng(0).integers(0, 999, (130, 8, 8), "u2"))
    job = {"source": source, "output": output, "lossless": True, "log": "log.csv"}
    run(**job)
    results, chance = ["log.csv", output.partition("/")[0]], random.Random(1)
    wanted = [taken(name) for name in results]
    for turn in range(20):
        is_killed(job, chance.randrange(1, 70), chance.randrange(20 + 3 * turn))
    run(**job, resume=True)
    assert [contents(name) for name in results] == wanted
    assert names() == ["in.mkv", "in.tif", *results]


@pytest.mark.parametrize(("filter", "degrain"), [("auto", 0), ("dust", 1)])
def test_the_real_filter_killed_or_shared_out_gives_the_unbroken_samples(filter, degrain):
    job = {"source": damaged_clip(110), "output": "out.mkv", "lossless": True, "log": "log.csv"}
    job |= {"filter": filter, "degrain": degrain}
    assert run(**job)["repaired_share"] > 0.01
    results = ["log.csv", "out.mkv"]
    wanted = [taken(name) for name in results]
    assert is_killed(job, frames=130, steps=10**6)
    assert run(**job, resume=True)["resumed"] >= 20
    assert [taken(name) for name in results] == wanted
    run(**job, workers=2)
    assert [contents(name) for name in results] == wanted
