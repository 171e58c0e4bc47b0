"""Files and playlists on servers that fail, on loopback."""

import gzip
import re
from collections import Counter
from pathlib import Path

import pytest
from desalt.app import DesaltError, clean
from desalt.app.media.read import network

from .clips import decode, make_clip, numbers_in, random_frame
from .servers import read_head, serve


@pytest.fixture(autouse=True)
def _quick_and_direct(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(network, "RETRY_SECONDS", (0.01, 0.01))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def playlist(name="a", count=60, **how):
    segments = {"hls_time": "0.4", "hls_list_size": "0"}
    options = {"g": "10", "tune": "zerolatency", "sc_threshold": "0"}
    make_clip(f"{name}.m3u8", count, options=options, container_options=segments, **how)
    return Path(f"{name}.m3u8").read_text().replace("file:", "")


def cleaned(name, body_of, heads=None):
    """`body_of(name)` gives a text, or a status; None serves the file."""

    def answer(request, closing):
        head = read_head(request)
        asked, status, extra = head.split()[1][1:], 200, ""
        body = body_of(asked)
        if isinstance(body, int):
            status, body = body, b""
        elif isinstance(body, str):
            extra, body = "Content-Encoding: gzip\r\n", gzip.compress(body.encode())
        else:
            body = Path(asked).read_bytes()
        ([] if heads is None else heads).append(head)
        request.wfile.write(
            f"HTTP/1.0 {status} So\r\n{extra}Content-Length: {len(body)}\r\n\r\n".encode() + body
        )

    with serve(answer) as host:
        return clean(f"http://{host}/{name}", "out.mkv", filter="none")["files"][0]


def test_only_the_best_variant_is_fetched_under_our_own_name():
    texts = {"low.m3u8": playlist("low", 20), "high.m3u8": playlist("high", 20, size=(128, 96))}
    texts["all.m3u8"] = (
        "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=100,RESOLUTION=64x48\nlow.m3u8\n"
        '#EXT-X-STREAM-INF:CODECS="avc1.64000a",BANDWIDTH=900,RESOLUTION=128x96\r\nhigh.m3u8\n'
        "#EXT-X-STREAM-INF:BANDWIDTH=200\nlow.m3u8"
    )
    cleaned("all.m3u8", texts.get, heads := [])
    assert [frame.width for frame in decode("out.mkv")] == [128] * 20
    assert not [head for head in heads if "/low" in head or "User-Agent: desalt/" not in head]


@pytest.mark.parametrize("status", [404, 503])
def test_lost_segments_are_named_and_counted(status, capfd):
    bodies = {"a.m3u8": playlist(), **{f"a{n}.ts": status for n in (2, 3, 4)}}
    report = cleaned("a.m3u8", bodies.get)
    assert numbers_in("out.mkv") == [*range(20), *range(50, 60)]
    assert report["missing"] == 30
    assert f"segment a3.ts: the server answered {status}" in " ".join(report["notes"])
    assert "Traceback" not in capfd.readouterr().err


def live(text, first, last):
    entries = re.findall(r"#EXTINF.*\n.*\n", text)[first : last + 1]
    return f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:{first}\n{''.join(entries)}"


def test_a_live_playlist_is_waited_for_and_its_expired_segments_are_counted(monkeypatch):
    monkeypatch.setattr(network, "TIMEOUT_SECONDS", 30)
    text = playlist()
    states = iter([live(text, 0, 1)] * 3)
    last = live(text, 4, 5) + "#EXT-X-ENDLIST\n"
    report = cleaned("a.m3u8", lambda name: next(states, last) if name == "a.m3u8" else None)
    assert (report["missing"], report["frames"] + report["dropped"]) == (20, 40)


def test_a_frozen_playlist_is_given_up_as_such(monkeypatch):
    clock = iter(range(0, 10**6, 8))
    monkeypatch.setattr("desalt.app.media.read.playlist.monotonic", lambda: next(clock))
    with pytest.raises(DesaltError, match=r"no new segment for 20 s.*is in out\.mkv"):
        cleaned("a.m3u8", {"a.m3u8": live(playlist(), 0, 2)}.get)


@pytest.mark.parametrize("fault", ["drops", "stalls", "drops-without-ranges", "dies"])
def test_a_file_on_a_server_is_taken_up_again(monkeypatch, fault):
    monkeypatch.setattr(network, "TIMEOUT_SECONDS", 1 if fault == "stalls" else 30)
    frames = [random_frame("yuv420p", seed=seed) for seed in range(60)]
    data, faults = make_clip(Path("a.mkv"), codec="ffv1", frames=frames).read_bytes(), Counter()
    breaks = len(data) * 3 // 4

    def answer(request, closing):
        start, status = int(re.search(r"bytes=(\d+)-", read_head(request))[1]), 206
        if fault == "drops-without-ranges":
            start, status = 0, 200
        request.wfile.write(
            b"HTTP/1.0 %d So\r\nContent-Length: %d\r\n\r\n" % (status, len(data) - start)
        )
        faults["requests"] += 1
        if start <= breaks and (fault == "dies" or faults["requests"] <= 3):
            request.wfile.write(data[start:breaks])
            closing.wait(30 * (fault == "stalls"))
        else:
            request.wfile.write(data[start:])

    with serve(answer) as host:
        if fault == "dies":
            with pytest.raises(DesaltError, match=r"closed the connection.*--resume"):
                clean(f"http://{host}/a.mkv", "out.mkv", filter="none", lossless=True)
            return
        report = clean(f"http://{host}/a.mkv", "out.mkv", filter="none", lossless=True)
    assert (report["frames"], report["files"][0]["notes"]) == (60, [])
    assert faults["requests"] > 3
