"""Send to, with a receiver on the loopback address. The virtual camera is in `with_camera.py`."""

import socket
import threading
from contextlib import contextmanager

import av
import numpy as np

from ..send.test_streams import free_port
from . import stunt_filters
from .footage import HEIGHT, WIDTH, picture, write_clip
from .user import PATIENCE


@contextmanager
def receiver():
    """Yields its address, and a list that gathers the frames."""
    frames = []

    def receive():
        connection, _ = server.accept()
        with (
            connection,
            av.open(connection.makefile("rb"), options={"probesize": "5000"}) as stream,
        ):
            frames.extend(each.to_ndarray(format="rgb24") for each in stream.decode(video=0))

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        thread = threading.Thread(target=receive)
        thread.start()
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}", frames
        thread.join()


def send(user, address):
    user.press("V")
    user.pick("Send to what", "A stream")
    user.fill("Address", address)
    user.click("Start sending")
    user.focus()


def test_one_steady_picture_goes_on_through_a_pause_a_compile_and_another_source(start, tmp_path):
    def more():
        count = len(frames)
        user.until(lambda: len(frames) > count + 10)
        return frames[-1]

    user = start(filter="add")
    user.hold(7)
    user.press("M")
    with receiver() as (address, frames):
        send(user, address)
        user.until(lambda: user.control("Sending").text().startswith("Sending to "))
        np.testing.assert_allclose(more()[4:-4, 4:-4], picture(7)[4:-4, 4:-4] + 3, atol=10)
        stunt_filters.compiled.clear()
        user.choose("Filter", "compiling")
        user.until(lambda: not user.shown.ready)
        more()
        stunt_filters.compiled.set()
        tall = write_clip(tmp_path / "tall.mkv", [picture(0, 20, 60)] * 3)
        user.session.sources.open(str(tall))
        user.until(lambda: frames[-1][:, :8].max() < 10)
        user.press("V")
        assert user.controls("Sending") == []
    assert {each.shape for each in frames} == {(HEIGHT, WIDTH, 3)}


def test_a_receiver_that_is_not_there_gets_a_message_without_the_key(start):
    user = start()
    send(user, f"rtmp://127.0.0.1:{free_port()}/live/s3cret")
    user.until(lambda: "nothing is listening" in user.messages)
    assert user.state.saving.sending is None
    assert "s3cret" not in user.messages + "".join(user.echoed)
    assert user.watch(2)
