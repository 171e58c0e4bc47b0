import json
import os
import re
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from desalt.app.cli import main

from ..media.clips import (
    beep_time,
    desalt,
    frames_so_far,
    make_clip,
    numbers_in,
    random_frame,
    start_desalt,
    times_in,
    wait_until,
)
from ..stream.copies import assert_same_samples, frames_of

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    make_clip(tmp_path / "in.mp4")

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, *capsys.readouterr()

    return run


def test_json_is_all_that_goes_to_standard_output(run):
    status, out, err = run("clean in.mp4 -o out.mp4 -f median --noise salt-pepper:0.1 --json")
    report = json.loads(out)
    assert (status, report["frames"], report["dropped"]) == (0, 10, 0)
    assert report["psnr_noisy"] == pytest.approx(15.3, abs=1)
    assert report["psnr_restored"] > 30
    assert report["fps"] > 0 <= report["latency_ms"]
    assert "wrote out.mp4: 10 frames" in err


def test_there_is_no_psnr_without_added_noise(run):
    report = json.loads(run("clean in.mp4 -o out.mp4 -f none --json")[1])
    assert (report["psnr_noisy"], report["psnr_restored"]) == (None, None)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("clean gone.mp4 -o out.mp4", 1, "there is no file gone.mp4"),
        ("clean [bold]x.mp4 -o out.mp4", 1, "[bold]x.mp4"),
        ("clean in.mp4 -o in.mp4 --overwrite", 1, "is the input"),
        ("clean in.mp4 -o out.mp4 --defects gone.txt", 1, "gone.txt"),
        ("clean in.mp4 -o out.mp4 --filter meidan", 2, "did you mean 'median'"),
        ("clean in.mp4 -o out.mp4 -f median --set size=4", 2, "size must be"),
        ("clean in.mp4 -o out.mp4 --noise salt:0.1", 2, "salt-pepper"),
        ("clean in.mp4 -o - --json", 2, "both need standard output"),
        ("claen in.mp4", 2, "did you mean 'clean'"),
    ],
)
def test_a_failure_is_one_line_and_a_status(run, line, status, message):
    ended, out, err = run(line)
    assert (ended, out, err.count("\n")) == (status, "", 1)
    assert message in err


def test_the_status_tells_that_one_of_many_failed(run):
    status, out, err = run("clean gone.mp4 in.mp4 -o cleaned -f none --json")
    assert status == 1
    assert "1 of 2 sources failed" in err
    assert [(bool(f["error"]), f["frames"]) for f in json.loads(out)["files"]] == [
        (True, 0),
        (False, 10),
    ]


def test_help_and_version(run):
    assert "clean" in run("--help")[1]
    assert not re.search("<bool>|<list", run("--help")[1] + run("clean --help")[1])
    assert run("--version")[1].startswith("desalt 0.")


def test_importing_the_package_is_light():
    script = "import sys, desalt.app; print({'av', 'numba', 'cv2', 'PyQt6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("pixel_format", "aspect"), [("yuv420p", 1), ("yuv422p10le", 1), ("gbrp", 1), ("yuv420p", 2)]
)
def test_it_fits_between_two_pipes(tmp_path, pixel_format, aspect):
    source = make_clip(
        tmp_path / "in.nut",
        codec="rawvideo" if aspect == 1 else "libx264",
        pixel_format=pixel_format,
        sounds=["pcm_s16le"],
        context={"sample_aspect_ratio": Fraction(aspect), "max_b_frames": 0},
    )
    done = desalt("clean", "-", "-o", "-", "-f", "none", input=source.read_bytes())
    assert done.returncode == 0, done.stderr
    (output := tmp_path / "out.mkv").write_bytes(done.stdout)
    assert_same_samples(source, output)
    assert times_in(output) == times_in(source)
    assert beep_time(output) == pytest.approx(0.2, abs=0.003)
    assert frames_of(output)[0].properties.pixel_aspect == aspect


def test_a_pipe_that_holds_no_video_or_is_closed_gets_a_message(tmp_path):
    done = desalt("clean", "-", "-o", tmp_path / "out.mp4", input=b"")
    assert (done.returncode, "send NUT" in done.stderr) == (1, True)
    with start_desalt("clean", make_clip(tmp_path / "in.mp4"), "-o", "-", "-f", "none") as writer:
        writer.stdout.close()
        assert b"the program that read it has ended" in writer.stderr.read()
    assert writer.returncode == 1


@posix_only
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"])
def test_a_stop_leaves_the_old_file_whole_and_the_new_frames_playable(tmp_path, stop):
    output, partial = tmp_path / "out.mp4", tmp_path / "out.partial.mp4"
    output.write_text("precious")
    arguments = "clean", "-", "-o", output, "-f", "none", "--overwrite"
    with start_desalt(*arguments, stdin=subprocess.PIPE) as cleaner:
        try:
            cleaner.stdin.write(make_clip(tmp_path / "in.mkv", 150).read_bytes())
            cleaner.stdin.flush()  # and left open, so that it waits for more
            wait_until(lambda: frames_so_far(partial) > 20)
            cleaner.send_signal(getattr(signal, stop))
            cleaner.wait(30)
        finally:
            cleaner.kill()
        if stop != "SIGKILL":
            assert cleaner.returncode == 130
            assert f"so far is in {partial}" in cleaner.stderr.read().decode()
    assert output.read_text() == "precious"
    assert numbers_in(partial)[:20] == list(range(20))


@posix_only
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".avi", ".tif"])
def test_a_full_disk_keeps_what_was_written(tmp_path, suffix):
    import resource

    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    frames = [random_frame("yuv420p", seed=seed) for seed in range(200)]
    source, output = (
        make_clip(tmp_path / "in.mkv", codec="ffv1", frames=frames),
        tmp_path / f"out{suffix}",
    )
    done = desalt(
        "clean", source, "-o", output, "-f", "none", "--lossless", "--json", preexec_fn=fill_up
    )
    assert done.returncode == 1
    assert re.search(f"cannot write {output}: .*the file has reached the largest size", done.stderr)
    assert f"so far is in {tmp_path}/out.partial{suffix}" in done.stderr
    assert not output.exists()
    assert (
        len(frames_of(tmp_path / f"out.partial{suffix}")) >= json.loads(done.stdout)["frames"] >= 15
    )
