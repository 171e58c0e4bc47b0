import base64
import traceback
from fractions import Fraction
from itertools import count, islice
from threading import Event

import numpy as np
import pytest
from desalt.app import DesaltError, clean
from desalt.app.errors import Cancelled
from desalt.app.media.address import without_password
from desalt.app.media.pixels.convert import to_display
from desalt.app.media.read import network
from desalt.app.media.read.source import open_source

from .clips import codecs_in, make_clip, number_of, numbers_in, times_in
from .servers import broadcast, read_head, rtsp, send_mjpeg, serve, silent


@pytest.fixture(autouse=True)
def quick_and_direct(monkeypatch):
    monkeypatch.setattr(network, "RETRY_SECONDS", (0.05, 0.1))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def transport_stream(tmp_path):
    return make_clip(tmp_path / "a.ts", 50, options={"g": "5"}, sounds=["aac"]).read_bytes()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("rtsp://ann:secret@cam:554/live", "rtsp://cam:554/live"),
        ("rtsp://ann:se@c/r?et@cam/live", "rtsp://cam/live"),
        ("rtsp://ann:12/secret@cam/live", "rtsp://cam/live"),
        ("http://token@cam/v?x=1", "http://cam/v?x=1"),
        ("http://cam/v.cgi?user=a&pwd=secret&x=1", "http://cam/v.cgi?user=a&pwd=***&x=1"),
        ("rtsp://cam/user=a_password=secret_channel=1", "rtsp://cam/user=a_password=***"),
        ("http://cam/clip@2x.mp4", "http://cam/clip@2x.mp4"),
        *(
            (f"http://{login}{rest}", f"http://{rest}")
            for login in ("", "ann:secret@", "ann:se@cret@")
            for host in ("cam", "cam:8080", "10.0.0.2:81", "cam.example", "[::1]:80")
            for rest in (f"{host}/clip@2x.mp4", f"{host}/@ann/live", f"{host}?to=a@b.example")
        ),
        ("http://ann:secret@cam.example/a@b/c", "http://cam.example/a@b/c"),
        ("rtsp://ann:se@c/ret@10.0.0.2", "rtsp://10.0.0.2"),
        ("rtsp://ann:se#cret@cam", "rtsp://cam"),
        ("a:b@c key=1.mp4", "a:b@c key=1.mp4"),
    ],
)
def test_passwords_are_taken_out_of_names(name, shown):
    assert without_password(name) == shown


def test_a_password_reaches_the_server_and_nothing_else(tmp_path):
    def answer(request, closing):
        if base64.b64encode(b"ann:hunter2").decode() in read_head(request):
            send_mjpeg(request, closing, count())
        else:
            request.wfile.write(b'HTTP/1.0 401 No\r\nWWW-Authenticate: Basic realm="x"\r\n\r\n')

    with serve(answer) as host:
        summary = clean(f"http://ann:hunter2@{host}/v", f"{tmp_path}/", filter="none", duration=0.3)
        wrong = f"http://ann:hunter3@{host}/v"
        with pytest.raises(DesaltError, match="refused the user name or the password") as raised:
            open_source(wrong)
    assert summary["frames"] > 0
    told = str(summary) + "".join(traceback.format_exception(raised.value))
    assert "hunter" not in told
    assert b"hunter" not in (tmp_path / "v.mp4").read_bytes()


def test_mjpeg_is_timed_by_its_arrival(monkeypatch):
    def answer(request, closing):
        read_head(request)
        send_mjpeg(request, closing, count())

    monkeypatch.setattr(network, "now", map(Fraction, count()).__next__)
    with serve(answer) as host, open_source(f"http://{host}/v") as source:
        assert (source.info.live, source.info.seekable) == (True, False)
        frames = list(islice(source.frames(), 8))
    assert np.diff([number_of(to_display(frame)) for frame in frames]).tolist() == [1] * 7
    assert frames[-1].time - frames[0].time >= 7  # at FFmpeg's made-up 25 fps it would be 0.28


@pytest.mark.parametrize("ending", ["closes", "falls silent"])
def test_a_lost_stream_is_reconnected_and_at_last_given_up(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(network, "TIMEOUT_SECONDS", 2)
    runs = iter([range(10), range(10, 20)])

    def answer(request, closing):
        read_head(request)
        if numbers := next(runs, None):
            send_mjpeg(request, closing, numbers)
            if ending == "falls silent":
                closing.wait()

    output = tmp_path / "out.mp4"
    with serve(answer) as host, pytest.raises(DesaltError, match=r"2 tries.*is in .*out\.mp4"):
        clean(f"http://{host}/v", output, filter="none")
    assert numbers_in(output) == list(range(20))
    assert np.diff(times_in(output))[9] >= 50


def test_a_silent_server_times_out(monkeypatch):
    monkeypatch.setattr(network, "TIMEOUT_SECONDS", 0.3)
    with serve(silent) as host, pytest.raises(DesaltError, match=r"nothing came for 0\.3 s"):
        open_source(f"rtsp://{host}/live")


def test_waiting_for_a_silent_server_can_be_cancelled():
    cancel = Event()

    def answer(request, closing):
        cancel.set()
        silent(request, closing)

    with serve(answer) as host, pytest.raises(Cancelled):
        open_source(f"http://{host}/v", cancel=cancel)


def test_rtsp_is_recorded_with_its_sound(tmp_path, transport_stream):
    with serve(rtsp(transport_stream)) as host:
        clean(f"rtsp://{host}/live", tmp_path / "out.mp4", filter="none", duration=1)
    assert numbers_in(tmp_path / "out.mp4") == list(range(25))
    assert codecs_in(tmp_path / "out.mp4") == ["h264", "aac"]


def test_udp_keeps_time_running_when_the_sender_starts_again(transport_stream):
    with broadcast(transport_stream) as host, open_source(f"udp://{host}") as source:
        times = [frame.time for frame in islice(source.frames(), 70)]
    assert min(np.diff(times)) > 0.01


def test_a_file_on_a_server_is_not_live(tmp_path):
    data = make_clip(tmp_path / "a.mkv").read_bytes()

    def answer(request, closing):
        read_head(request)
        request.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n" % len(data) + data)

    with serve(answer) as host:
        clean(f"http://{host}/a.mkv", tmp_path / "out.mp4", filter="none")
    assert numbers_in(tmp_path / "out.mp4") == list(range(10))
