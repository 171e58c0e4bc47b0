"""Recording live sources from servers on loopback: nothing is lost in silence."""

import re
import threading
import time
from fractions import Fraction

import av
import numpy as np
import pytest
from desalt.app import clean
from desalt.app.frame import Frame
from desalt.app.media.read import network
from desalt.app.stream.batch import Batch
from desalt.app.stream.destination import Task
from desalt.app.stream.export import ExportOptions
from desalt.app.stream.processor import Processor
from desalt.app.stream.queue import Queue
from desalt.app.stream.settings import Settings
from desalt.filters.picture import to_picture

from ..media.clips import make_clip, numbers_in, scene, times_in
from ..media.servers import read_head, serve


@pytest.fixture(autouse=True)
def direct(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def audio_times(path):
    with av.open(str(path)) as container:
        return [float(p.pts * p.time_base) for p in container.demux(audio=0) if p.size]


@pytest.mark.slow
def test_ctrl_c_behind_a_slow_filter_keeps_the_span_and_the_audio_and_counts(tmp_path, monkeypatch):
    options = {"g": "5", "tune": "zerolatency"}
    data = make_clip(tmp_path / "a.ts", 500, options=options, sounds=["aac"]).read_bytes()
    read, put, push = [], Queue.put, Processor.push

    def answer(request, closing):
        read_head(request)
        request.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
        for part in np.array_split(np.frombuffer(data, np.uint8), 500):
            request.wfile.write(part.tobytes())
            closing.wait(0.04)

    def noted(queue, item):
        taken = put(queue, item)
        if taken and isinstance(item, Frame) and threading.current_thread().name == "desalt-read":
            read.append(item)
        return taken

    def slow(processor, frame):
        time.sleep(0.2 * bool(read))
        return push(processor, frame)

    def ctrl_c(progress):
        if len(read) > 100:
            raise KeyboardInterrupt

    monkeypatch.setattr(Queue, "put", noted)
    monkeypatch.setattr(Processor, "push", slow)
    batch, output = Batch(Settings("none"), ExportOptions()), tmp_path / "out.mkv"
    with serve(answer) as host, pytest.raises(KeyboardInterrupt, match=r"is in .*out\.mkv"):
        batch.clean(Task(f"http://{host}/live.ts", output), ctrl_c)
    report, times, heard = batch.summary(), times_in(output), audio_times(output)
    assert report["dropped"] > 0
    assert (report["frames"], report["frames"] + report["dropped"]) == (len(times), len(read))
    assert times[-1] - times[0] == 40 * (len(read) - 1)
    assert max(np.diff(heard)) < 0.025  # no packet is missing
    assert heard[-1] > times[-1] / 1000 - 0.5  # less what the stream had yet to send


def test_a_live_playlist_reconnects_after_an_outage_and_repeats_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(network, "RETRY_SECONDS", (0.1,) * 5)
    monkeypatch.setattr("desalt.app.stream.pipeline._LIVE_SECONDS", 600)  # no frame is ever late
    segments = {"hls_time": "0.4", "hls_list_size": "0"}
    options = {"g": "10", "tune": "zerolatency", "sc_threshold": "0"}
    make_clip(tmp_path / "a.m3u8", 60, options=options, container_options=segments)
    playlist = (tmp_path / "a.m3u8").read_text()
    states = iter([playlist[: playlist.index("a2.ts") + 6], None, None, None])

    def answer(request, closing):
        name = re.match(r"GET /(\S+)", read_head(request))[1]
        if name.endswith(".ts"):
            body = (tmp_path / name).read_bytes()
        elif text := next(states, playlist[: playlist.index("a4.ts") + 6]):
            body = (playlist if (tmp_path / "a4").exists() else text).encode()
        else:
            request.wfile.write(b"HTTP/1.0 503 Later\r\nContent-Length: 0\r\n\r\n")
            return
        (tmp_path / name.partition(".")[0]).touch()
        request.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Length: %d\r\n\r\n" % len(body) + body)

    with serve(answer) as host:
        report = clean(f"http://{host}/a.m3u8", tmp_path / "out.mkv", filter="none")
    assert "reconnected" in " ".join(report["files"][0]["notes"])
    assert numbers_in(tmp_path / "out.mkv") == list(range(60))
    assert set(np.diff(times_in(tmp_path / "out.mkv"))) == {40}


def test_a_live_queue_drops_late_frames_but_not_a_burst(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("desalt.app.stream.queue.perf_counter", lambda: clock[0])
    queue, tick = Queue(1, patience=0.5), Fraction(1, 10)
    for number in range(20):
        queue.put(Frame(to_picture(scene(0)), number * tick, tick, number))
    queue.end()
    clock[0] = 0.7
    assert queue.get().index == 0  # the first stays, however late
    assert queue.get().index == 3
    clock[0] = 60
    assert [frame.index for frame in queue] == [19]
