"""Streams, as a real FFmpeg on the loopback address receives them."""

import shutil
import socket
import subprocess
from contextlib import closing, contextmanager
from fractions import Fraction

import av
import numpy as np
import pytest
from desalt.app import DesaltError
from desalt.app.frame import Frame, Properties
from desalt.app.media.read.source import open_source
from desalt.app.media.send.sink import Signal, fitted
from desalt.app.media.send.targets import label_of
from desalt.app.stream.broadcast import Broadcast
from desalt.app.stream.sender import Sender
from desalt.filters.picture import to_picture

from ..gui.footage import picture, read_clip, read_sound, time_of, write_clip
from ..media.clips import wait_until

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs the ffmpeg command")
PATIENCE = 60
LISTENING = {
    "udp": [],
    "tcp": ["-listen", "1"],
    "rtmp": ["-listen", "1"],
    "rtsp": ["-rtsp_flags", "listen"],
    "srt": ["-mode", "listener"],
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def frame(rgb, **properties):
    return Frame(to_picture(rgb), Fraction(0), Fraction(1, 25), 0, Properties(**properties))


@contextmanager
def receiver(url, path, seconds):
    listen = [*LISTENING[url.partition(":")[0]], "-analyzeduration", "1200000", "-i", url]
    keep = ["-t", str(seconds), "-c", "copy", path]
    with subprocess.Popen(["ffmpeg", "-nostdin", "-v", "error", *listen, *keep]) as process:
        try:
            yield process
        finally:
            process.kill()


def send(url, clip):
    """False if the receiver was not listening yet."""
    with open_source(clip) as source:
        sender = Sender.of(url, source)
        try:
            for item in source.contents(None, with_tracks=True):
                sender.add(item)
        except DesaltError as error:
            if "lacks that protocol" in str(error):
                pytest.skip(str(error))
            if "nothing is listening" not in str(error):
                raise
        finally:
            sender.finish()
    return sender.frames > 0


@needs_ffmpeg
@pytest.mark.parametrize("protocol", LISTENING)
def test_ffmpeg_receives_the_picture_with_its_sound(protocol, tmp_path):
    clip = write_clip(tmp_path / "in.mkv", map(picture, range(100)), sound=True)
    url = f"{protocol}://127.0.0.1:{free_port()}" + "/live/key" * protocol.startswith("rt")
    with receiver(url, tmp_path / "out.mkv", 2) as process:
        wait_until(lambda: send(url, clip) and (protocol != "udp" or process.poll() is not None))
        assert process.wait(PATIENCE) == 0
    frames, sound = read_clip(tmp_path / "out.mkv"), read_sound(tmp_path / "out.mkv")
    seconds, rgb = frames[len(frames) // 2]
    number = round(rgb[..., 2].mean()) - 20
    np.testing.assert_allclose(rgb[4:-4, 4:-4], picture(number)[4:-4, 4:-4], atol=12)
    with av.open(str(tmp_path / "out.mkv")) as container:
        place = round(8000 * (seconds - next(container.decode(audio=0)).time))
    assert time_of(sound[place : place + 800]) == pytest.approx(number / 25, abs=0.3)


def test_a_receiver_that_stalls_and_leaves_costs_frames_and_is_tried_again():
    rng = np.random.default_rng(0)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        url = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        with closing(Broadcast(url, Fraction(25))) as broadcast:
            broadcast.offer(frame(picture(0)))
            with server.accept()[0]:
                wait_until(lambda: broadcast.connected)
            wait_until(lambda: not broadcast.connected)
            for _ in range(50):
                broadcast.offer(frame(rng.integers(0, 256, (90, 30, 3), np.uint8)))
            assert broadcast.dropped >= 40
            with (
                server.accept()[0] as again,
                av.open(again.makefile("rb"), options={"probesize": "5000"}) as container,
            ):
                decoded = container.decode(video=0)
                sizes = {(each.width, each.height) for each in map(next, [decoded] * 5)}
                notes = list(broadcast.notes)
    assert sizes == {(64, 48)}  # and frames came, though no more were offered
    assert notes == [
        f"cannot send to {url}: the receiver has left; trying again",
        f"sending to {url} again",
    ]


def test_a_silent_server_holds_nothing_up_and_its_key_is_hidden():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        broadcast = Broadcast(f"rtmp://127.0.0.1:{server.getsockname()[1]}/app/k3y", Fraction(25))
        broadcast.offer(frame(picture(0)))
        with server.accept()[0]:  # which this thread could not reach, if the GIL were held
            assert not broadcast.settled.is_set()
        broadcast.settled.wait(PATIENCE)
        broadcast.close()
    assert "/app/***" in str(broadcast.failure)
    assert "k3y" not in str(broadcast.failure)


@pytest.mark.parametrize(
    ("target", "label"),
    [
        ("rtmp://me:pw@example.org/live/k3y?x=1", "rtmp://example.org/live/***"),
        ("RTMP://example.org/k3y", "RTMP://example.org/***"),
        ("srt://h:1?streamid=k3y&passphrase=pw", "srt://h:1?streamid=***&passphrase=***"),
        ("camera:virtual:/dev/video2", "camera:virtual:/dev/video2"),
    ],
)
def test_keys_and_passwords_are_hidden(target, label):
    assert label_of(target) == label


@pytest.mark.parametrize(
    ("target", "told"),
    [
        ("http://127.0.0.1/a", "udp://"),
        ("udp://127.0.0.1", "port"),
        ("tcp://127.0.0.1:99999", "port"),
    ],
)
def test_a_bad_address_is_refused_before_anything_is_sent(target, told):
    with pytest.raises(DesaltError, match=told):
        Broadcast(target, Fraction(25))


def test_another_shape_goes_upright_between_black_bars():
    rgb = np.full((24, 48, 3), 255, np.uint8)
    rgb[:, 24:] = 128
    luma = fitted(frame(rgb, quarter_turns=1), Signal(64, 48, Fraction(25))).to_ndarray()[:48]
    assert luma[[4, 44, 24, 24], [32, 32, 18, 45]].tolist() == [126, 235, 16, 16]
