"""Segments in other processes, and on a real cluster on the loopback address."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from desalt.app import DesaltError
from desalt.app.errors import UsageError
from desalt.app.stream.jobs import cluster, pool, worker

from ..media.clips import start_desalt, wait_until
from .test_resume import stacks
from .tools import contents, names, run, stop, taken, tape

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")

# One process dies, at the call that the file `fatal` numbers: the first to remove that file.
MORTAL = """
import contextlib, os
HERE, calls = os.path.dirname(__file__), 0
def denoise(plane):
    global calls
    calls += 1
    with contextlib.suppress(FileNotFoundError):
        if calls >= int(open(fatal := HERE + "/fatal").read()):
            os.remove(fatal)
            os.kill(os.getpid(), 9)
    return 255 - plane
"""


@pytest.fixture
def _workers_in_this_process(monkeypatch):
    """So that they have the filter with a memory. They take the segments in reverse."""
    threads, submit = ThreadPoolExecutor(1), worker.clean_segments
    monkeypatch.setattr(
        pool.Pool, "submit", lambda _, *order: threads.submit(submit, worker.BUILD, *order)
    )
    runs = sys.modules["desalt.app.stream.jobs.job"].Job._runs
    monkeypatch.setattr("desalt.app.stream.jobs.job.Job._runs", lambda *a, **k: runs(*a, **k)[::-1])
    with threads:
        yield


@pytest.mark.usefixtures("_workers_in_this_process")
@pytest.mark.parametrize(
    ("source", "output", "options"),
    [
        ("in.mkv", "out.mkv", {"masks": "masks.mkv", "log": "log.csv"}),
        ("in.mkv", "out.mp4", {"start": 0.79, "duration": 1.7}),
        ("in.mkv", "out/%03d.png", {}),
        ("scans", "out/", {}),
        ("in.tif", "out.tif", {}),
    ],
)
def test_shared_out_it_is_the_same_as_in_one_go(source, output, options):
    stacks()
    tape(count=70)
    results = [output.partition("/")[0], *filter(None, map(options.get, ("masks", "log")))]
    whole = run(source, output, lossless=True, **options)
    wanted = [taken(name) for name in results]
    stop(source, output, 30, lossless=True, workers=2, **options)
    report = run(source, output, lossless=True, workers=2, resume=True, **options)
    assert [contents(name) for name in results] == wanted
    assert (report["frames"], {*report["notes"]}) == (whole["frames"], {*whole["notes"]})
    assert not list(Path().rglob("*partial*"))


def test_what_workers_cannot_do_is_said():
    assert "read in order" in run(tape("in.h264", sounds=[]), "out.mkv", workers=2)["notes"][0]
    with pytest.raises(UsageError, match="put it in a file"):
        run("in.h264", "b.mkv", workers=2, filter=np.copy)


@pytest.fixture
def mortal():
    """A job, and what must come of it."""
    Path("mortal.py").write_text(MORTAL)
    job = {"source": tape(), "output": "out.mkv", "filter": "mortal.py", "lossless": True}
    run(**job)
    return job, taken("out.mkv")


@posix_only
@pytest.mark.slow
def test_a_process_that_dies_costs_its_segment(mortal):
    job, wanted = mortal
    Path("fatal").write_text("70")
    assert "a worker died" in " ".join(run(**job, workers=2)["notes"])
    assert contents("out.mkv") == wanted


@pytest.fixture
def dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    how = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **how) as made:
        yield made


@posix_only
@pytest.mark.slow
def test_a_cluster_outlasts_a_worker_and_names_one_that_is_unfit(mortal, dask, monkeypatch):
    (job, wanted), address = mortal, dask.scheduler_address
    named = r"the worker tcp://127\.0\.0\.1:\d+ "
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "VERSION", "9.9")
        with pytest.raises(DesaltError, match=named + r"has desalt 0\..*, and needs 9\.9"):
            run(**job, cluster=address)
    with pytest.raises(DesaltError, match=named + "cannot see .*elsewhere.mkv"):
        cluster.Cluster(address, [Path("elsewhere.mkv").absolute()])
    Path("fatal").write_text("70")
    run(**job, cluster=address)
    assert contents("out.mkv") == wanted
    assert names() == ["in.mkv", "mortal.py", "out.mkv"]


def test_without_dask_or_a_scheduler_the_message_says_so(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.1)
    with pytest.raises(DesaltError, match="no Dask scheduler answers at nonsense://x"):
        run(tape(count=2), "out.mkv", cluster="nonsense://x")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DesaltError, match=r"desalt\[cluster\]"):
        run("in.mkv", "out.mkv", cluster="nonsense://x")
    assert names() == ["in.mkv"]


@posix_only
@pytest.mark.slow
def test_a_hang_up_stops_the_job_and_its_workers():
    Path("stuck.py").write_text(
        "import time\ndef denoise(plane):\n    open('began', 'w')\n    time.sleep(600)"
    )
    with start_desalt("clean", tape(), "-o", "out.mkv", "-f", "stuck.py", "--workers", 2) as job:
        wait_until(Path("began").exists)
        job.send_signal(signal.SIGHUP)
        assert b"stopped" in job.stderr.read()  # which ends only when the workers have ended too
    assert job.returncode == 130
    assert not list(Path().glob("out*"))
