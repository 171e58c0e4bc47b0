"""`desalt view` as a process, the simulated webcam included."""

import json
import os
import signal
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest
from desalt.app.gui import display

from tests.fakecam import CORNER_COLOUR, FakeCamera, needs_fakecam

from ..media.clips import DESALT, wait_until
from .footage import read_clip
from .user import PATIENCE

ENDLESS_COMPILE = """
import pathlib, threading, numba
def gate(): pass
@numba.extending.overload(gate)
def wait():
    pathlib.Path(__file__).with_name("began").touch()
    threading.Event().wait()
def denoise(plane):
    numba.njit(lambda: gate())()
"""


def launch(*arguments, environment=None):
    command, pipe = [*DESALT, *map(str, arguments)], subprocess.PIPE
    return subprocess.Popen(command, env=environment, stdout=pipe, stderr=pipe, text=True)


def finish(process):
    try:
        output, errors = process.communicate(timeout=PATIENCE)
    finally:
        process.kill()
    assert "Traceback" not in errors
    return process.returncode, output and json.loads(output), errors


def wait_for_footage(process, path):
    wait_until(lambda: process.poll() is not None or (path.exists() and path.stat().st_size > 3000))
    assert process.poll() is None


def test_with_no_source_the_demo_plays_with_noise_and_damaged_settings_are_told(settings_file):
    settings_file.write_text("{")
    status, report, errors = finish(launch("--filter", "none", "--duration", 1, "--json"))
    assert status == 0
    assert report["psnr_noisy"] == report["psnr_restored"] == pytest.approx(10.5, abs=1)
    assert report["frames"] > 0
    assert report["latency_ms"] > 0
    assert "damaged" in errors
    assert json.loads(settings_file.read_text()).keys() == {"version", "size"}


def test_ctrl_c_finishes_the_recording_and_reports(clip, tmp_path):
    out = tmp_path / "out.mkv"
    process = launch(clip, "--filter", "none", "--record", out, "--json")
    wait_for_footage(process, out)
    process.send_signal(signal.SIGINT)
    status, report, _ = finish(process)
    assert (status, report["psnr_noisy"], report["psnr_restored"]) == (130, None, None)
    assert len(read_clip(out)) >= report["frames"] > 0  # the screen can only show fewer


def test_ctrl_c_during_a_compile_reports_and_exits(clip, tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS_COMPILE)
    process = launch(clip, "--filter", tmp_path / "endless.py", "--json")
    wait_until((tmp_path / "began").exists)
    process.send_signal(signal.SIGINT)
    status, report, _ = finish(process)
    assert (status, report["frames"]) == (130, 0)


def test_a_measured_run_of_a_missing_file_fails(tmp_path):
    status, report, errors = finish(launch(tmp_path / "gone.mp4", "--duration", 600, "--json"))
    assert (status, report["frames"]) == (1, 0)
    assert errors.count("gone.mp4") == 1


def test_a_recording_needs_consent_to_replace_a_file(tmp_path):
    (tmp_path / "out.mp4").write_text("precious")
    status, _, errors = finish(launch("--record", tmp_path / "out.mp4"))
    assert status != 0
    assert "--overwrite" in errors
    assert (tmp_path / "out.mp4").read_text() == "precious"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_it_points_to_clean():
    names = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    environment = {name: value for name, value in os.environ.items() if name not in names}
    status, _, errors = finish(launch(environment=environment))
    assert status == 1
    assert "no display" in errors
    assert "desalt clean" in errors


def test_a_platform_that_qt_cannot_start_gets_a_message_and_no_abort():
    status, _, errors = finish(launch(environment=os.environ | {"QT_QPA_PLATFORM": "absent"}))
    assert (status, errors.count("\n")) == (1, 1)
    assert "desalt clean" in errors


def test_missing_libraries_are_named_with_their_packages(monkeypatch):
    listing = (
        "libEGL.so.1 => not found\nlibc.so.6 => /lib/libc.so.6\nlibxcb-icccm.so.4 => not found\n"
    )
    listing += "libxkbcommon-x11.so.0 => not found\n"
    monkeypatch.setattr(display.shutil, "which", lambda name: name)
    done = subprocess.CompletedProcess([], 0, listing)
    monkeypatch.setattr(display.subprocess, "run", lambda *_, **__: done)
    assert "apt install libegl1 libxcb-icccm4 libxkbcommon-x11-0`" in str(display.diagnosis())


@needs_fakecam
def test_a_camera_unplugged_while_recording_leaves_a_playable_file(tmp_path):
    camera, out = FakeCamera(tmp_path / "camera"), tmp_path / "out.mp4"
    flags = "--filter", "none", "--record", out, "--json"
    process = launch("camera", *flags, environment=camera.environment)
    wait_for_footage(process, out)
    camera.cause("unplugged")
    told = list(islice((line for line in process.stderr if line.startswith("desalt:")), 2))
    assert process.poll() is None
    process.terminate()
    assert finish(process)[1]["frames"] > 0
    assert "unplugged" in told[0]
    assert "out.mp4" in told[1]
    _, first = read_clip(out)[0]
    assert first.shape == (480, 640, 3)
    assert tuple(first[20, 20]) == pytest.approx(CORNER_COLOUR, abs=8)


@needs_fakecam
def test_the_cameras_controls(tmp_path):
    """The simulation is preloaded, so the tests that need it run in a process of their own."""
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
    command.append(str(Path(__file__).with_name("with_camera.py")))
    environment = FakeCamera(tmp_path).environment
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
