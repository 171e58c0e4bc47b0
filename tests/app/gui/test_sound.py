"""Sound in play and in recordings, on miniaudio's silent device."""

import numpy as np
import pytest
from desalt.app.media.soundtrack import RATE, Soundtrack
from desalt.app.playback import audio

from ..media.clips import make_clip
from ..media.servers import read_head, serve
from .footage import picture, read_clip, read_sound, time_of, write_clip
from .test_keeping import only, record


@pytest.fixture(scope="module")
def talkie(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "talkie.mkv"
    return write_clip(path, map(picture, range(250)), sound=True)


@pytest.fixture
def heard(monkeypatch):
    """What the device has been given, period by period."""
    periods, next_samples = [], audio.Speaker.next_samples

    def tapped(speaker, count):
        periods.append(np.frombuffer(given := next_samples(speaker, count), np.int16))
        return given

    monkeypatch.setattr(audio.Speaker, "next_samples", tapped)
    return periods


def listen(user, heard):
    count = len(heard)
    user.until(lambda: len(heard) > count + 2)
    return heard[-1]


@pytest.mark.parametrize("filter", ["none", "bursty"])
def test_the_sound_follows_the_picture_through_a_seek(start, talkie, heard, filter):
    user = start(talkie, filter)
    for key in ("Right", "Home"):
        user.press(key)
        user.settle()
        user.until(lambda: abs(time_of(listen(user, heard)) - float(user.shown.time) - 0.04) < 0.1)


def test_volume_mute_pause_and_speed_govern_it(start, talkie, heard):
    user = start(talkie)
    for keys in (("A", "A"), ("Space", "Space"), ("]", "Backspace")):
        user.until(lambda: listen(user, heard).any())
        user.press(keys[0])
        assert not listen(user, heard).any()
        user.press(keys[1])
    user.press("Home", *"/" * 9)
    assert user.control("Volume").value() == 10
    user.until(lambda: 0 < listen(user, heard).max() < 200)


def test_with_no_audio_device_all_else_works(start, talkie, monkeypatch, tmp_path):
    monkeypatch.setattr(audio, "BACKENDS", ("WEBAUDIO",))
    user = start(talkie)
    user.until(lambda: not user.control("Volume").isEnabled())
    user.press("R")
    record(user, 0.3)
    assert user.messages == ""
    user.press("R")
    assert read_sound(only(user, tmp_path, "*.mp4")).any()


def test_a_silent_source_has_no_volume_and_its_recording_no_track(start, tmp_path):
    user = start()
    assert user.controls("Volume") == []
    user.press("R")
    record(user, 0.1)
    user.press("R")
    assert read_sound(only(user, tmp_path, "*.mp4")) is None


@pytest.mark.parametrize("suffix", [".mkv", ".mp4"])
def test_a_recording_keeps_the_sound_in_step_across_drops_and_a_seek(
    start, talkie, tmp_path, suffix
):
    user = start(talkie, "slow", muted=True)
    user.hold(0)
    user.press("Shift+R")
    user.answer(path := tmp_path / f"out{suffix}")
    user.press("Space")
    record(user, 0.8)
    user.press("Right")
    record(user, user.state.saving.recording.seconds + 0.8)
    user.window.close()
    frames, sound = read_clip(path), read_sound(path)
    assert len(sound) / 8000 == pytest.approx(frames[-1][0], abs=0.15)
    for time, rgb in (frames[1], frames[-2]):
        seen = (rgb[..., 2].mean() - 20) / 25
        assert time_of(sound[round(8000 * time) :][:320]) == pytest.approx(seen, abs=0.2)
    assert seen > 5


def test_a_live_stream_is_heard_and_recorded_with_its_sound(start, heard, tmp_path, monkeypatch):
    options = {"g": "5", "tune": "zerolatency"}
    data = make_clip(tmp_path / "a.ts", 1500, options=options, sounds=["aac"]).read_bytes()

    def answer(request, closing):
        read_head(request)
        request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
        for part in np.array_split(np.frombuffer(data, np.uint8), 1500):
            request.wfile.write(part.tobytes())
            closing.wait(0.04)

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serve(answer) as host:
        user = start(f"http://{host}/live.ts")
        assert user.state.source.info.live
        user.until(lambda: listen(user, heard).any())
        user.press("R")
        record(user, 2.5)
        user.window.close()
    (path,) = tmp_path.glob("*.mp4")
    sound = read_sound(path)
    assert len(sound) / 8000 == pytest.approx(read_clip(path)[-1][0], abs=0.2)
    levels = sound[: 2 * 8000].reshape(-1, 200).std(axis=1)[2:]
    assert levels.min() > 0.5 * np.median(levels) > 100


@pytest.mark.parametrize("ahead", [1, 3])
def test_the_latency_is_measured_from_how_far_ahead_the_device_asks(ahead):
    latency, period = audio.Latency(), 0.04
    calls = [7.0] * ahead + [7 + n * period * 0.9999 for n in range(5000)]
    *_, last = (latency.at_call(now, round(period * RATE)) for now in calls)
    assert last == pytest.approx(ahead * period, abs=0.001)


def test_a_streams_late_sound_trails_and_has_no_gaps(monkeypatch):
    clock, track = [0.0], Soundtrack()
    monkeypatch.setattr(audio, "perf_counter", lambda: clock[0])
    speaker, period, played = audio.Speaker(track), RATE // 100, []
    speaker.gain, speaker._until = 1, np.inf
    for tick in range(100):
        clock[0] = tick / 100
        if tick >= 20:
            track.add(np.full((period, 2), tick, np.int16), (tick - 20) * period)
        played.append(np.frombuffer(speaker.next_samples(period), np.int16)[0])
    assert (np.diff(played[40:]) == 1).all()
