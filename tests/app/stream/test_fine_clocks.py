"""Frames and sound packets that are less than a millisecond apart keep their times."""

from fractions import Fraction

import av
import numpy as np
import pytest
from desalt.app import clean

from ..media.clips import decode

SAMPLES = 40  # in each sound packet


def write(path, rate, count, with_sound=False):
    with av.open(str(path), "w") as container:
        video = container.add_stream("rawvideo" if path.suffix == ".y4m" else "mpeg4", rate)
        video.codec_context.width, video.codec_context.height = 64, 48
        sound = with_sound and container.add_stream("pcm_s16le", 48_000, layout="mono")
        packets = 48_000 // SAMPLES // rate if sound else 0
        for index in range(count):
            frame = av.VideoFrame.from_ndarray(np.full((72, 64), 99, np.uint8), "yuv420p")
            frame.pts = index
            container.mux(video.encode(frame))
            for number in range(index * packets, (index + 1) * packets):
                packet = av.Packet(np.full(SAMPLES, number, "<i2").tobytes())
                packet.stream, packet.time_base = sound, Fraction(1, 48_000)
                packet.pts = packet.dts = number * SAMPLES
                packet.duration = SAMPLES
                container.mux(packet)
        container.mux(video.encode())
    return path


@pytest.mark.parametrize("rate", [2000, 9000])
@pytest.mark.parametrize("output", [".mp4", ".mkv", ".webm"])
@pytest.mark.parametrize("source", [".mp4", ".mkv", ".y4m"])
def test_a_fast_camera_keeps_its_times(tmp_path, copy, source, output, rate):
    written = copy(write(tmp_path / f"in{source}", rate, 60), output)
    slack = 1.01e-3 if {source, output} & {".mkv", ".webm"} else 1e-6  # they count milliseconds
    times = [frame.time for frame in decode(written)]
    np.testing.assert_allclose(times, np.arange(60) / rate, atol=slack)


@pytest.mark.parametrize("output", [".avi", ".gif"])
def test_a_format_that_is_too_slow_keeps_every_frame_and_says_so(tmp_path, copy, output):
    assert len(decode(copy(write(tmp_path / "in.mp4", 2000, 60), output))) == 60
    assert "has a coarse clock" in copy.notes


def test_raw_dv_is_not_taken_for_a_fast_camera(tmp_path, copy):
    with av.open(str(tmp_path / "in.dv"), "w") as container:
        video = container.add_stream("dvvideo", 25, width=720, height=576, pix_fmt="yuv420p")
        for _ in range(3):
            picture = np.full((864, 720), 99, np.uint8)
            container.mux(video.encode(av.VideoFrame.from_ndarray(picture, "yuv420p")))
        container.mux(video.encode())
    times = [frame.time for frame in decode(copy(tmp_path / "in.dv", ".mp4"))]
    assert times == pytest.approx([0, 0.04, 0.08])


def test_images_can_be_given_such_a_rate(tmp_path):
    clean(write(tmp_path / "in.mp4", 25, 3), tmp_path / "%d.png", filter="none")
    clean(tmp_path / "%d.png", tmp_path / "out.mp4", filter="none", rate=5000)
    assert [frame.time for frame in decode(tmp_path / "out.mp4")] == [0, 0.0002, 0.0004]


@pytest.mark.parametrize("output", [".mkv", ".mov", ".mp4", ".avi"])
@pytest.mark.parametrize("source", [".mkv", ".nut"])
def test_short_sound_packets_keep_their_times_and_samples(tmp_path, copy, source, output):
    written = copy(write(tmp_path / f"in{source}", 25, 25, with_sound=True), output)
    with av.open(str(written)) as container:
        frames = list(container.decode(audio=0))
    assert frames[-1].time + frames[-1].samples / 48_000 == pytest.approx(1, abs=0.002)
    heard = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    np.testing.assert_array_equal(heard, np.arange(48_000) // SAMPLES)
