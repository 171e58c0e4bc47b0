"""Secure connections to servers on loopback, whose certificates are made here."""

import base64
import re
import ssl
from itertools import count, islice
from pathlib import Path

import pytest
import trustme
from desalt.app import DesaltError, clean
from desalt.app.media.read.source import open_source

from ..cli.shell import desalt
from .clips import make_clip, numbers_in
from .servers import read_head, rtsp, send_mjpeg, serve

DISTRUST = "certificate is not trusted.*SSL_CERT_FILE.*--insecure"
TRUSTED, UNKNOWN = trustme.CA(), trustme.CA()


@pytest.fixture(autouse=True)
def _trust(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TRUSTED.cert_pem.write_to_path("trusted.pem")
    monkeypatch.setenv("SSL_CERT_FILE", "trusted.pem")
    monkeypatch.setenv("no_proxy", "127.0.0.1")


def certified(authority=TRUSTED, name="127.0.0.1"):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(name).configure_cert(context)
    return context


def files_in(folder, login=None, ranges=True):
    """Answers with files. /moved.m3u8 leads to /media/a.m3u8, and /media/plain is that too."""

    def answer(request, closing):
        head = read_head(request)
        if not head:
            return
        name, status, extra, data = head.split()[1], "200 OK", "", b""
        if login and base64.b64encode(login).decode() not in head:
            status, extra = "401 No", 'WWW-Authenticate: Basic realm="x"\r\n'
        elif name == "/moved.m3u8":
            status, extra = "302 Found", "Location: /media/a.m3u8\r\n"
        elif name == "/media/plain":
            extra, data = "Content-Type: audio/mpegurl\r\n", (folder / "a.m3u8").read_bytes()
        elif not (path := folder / name.removeprefix("/media/")).is_file():
            status = "404 Not Found"
        else:
            data = path.read_bytes()
            if ranges and (asked := re.search(r"bytes=(\d+)-(\d+)", head)):
                status, data = "206 Part", data[int(asked[1]) : int(asked[2]) + 1]
        head = f"HTTP/1.0 {status}\r\n{extra}Content-Length: {len(data)}\r\n\r\n"
        request.wfile.write(head.encode() + data)

    return answer


def playlist(**options):
    options = {"hls_time": "0.4", "hls_list_size": "0", **options}
    make_clip("a.m3u8", 30, options={"g": "10"}, container_options=options)
    Path("a.m3u8").write_text(Path("a.m3u8").read_text().replace("file:", ""))


def copied(url, **options):
    clean(url, "out.mp4", filter="none", overwrite=True, **options)
    return numbers_in("out.mp4")


@pytest.mark.parametrize("name", ["a.mkv", "a.m3u8", "plain"])
def test_https_works_and_verifies(tmp_path, name):
    make_clip("a.mkv", 30)
    playlist()
    with serve(files_in(tmp_path), certified()) as host:
        assert copied(f"https://{host}/media/{name}") == list(range(30))
    for tls in certified(UNKNOWN), certified(name="camera.invalid"):
        with serve(files_in(tmp_path), tls) as host:
            with pytest.raises(DesaltError, match=DISTRUST):
                open_source(f"https://{host}/media/{name}")
            assert copied(f"https://{host}/media/{name}", insecure=True) == list(range(30))


def test_the_usual_authorities_do_not_vouch_for_a_camera(monkeypatch, capsys):
    def answer(request, closing):
        if read_head(request):
            send_mjpeg(request, closing, count())

    monkeypatch.delenv("SSL_CERT_FILE")
    with serve(answer, certified()) as host:
        command = "clean", f"https://{host}/v", "-o", "out.mp4", "-f", "none", "--duration", 0.1
        assert re.search(DISTRUST, desalt(capsys, *command).err)
        assert desalt(capsys, *command, "--insecure").status == 0


def test_a_file_of_certificates_that_is_missing_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", "gone.pem")
    with serve(files_in(tmp_path), certified()) as host, pytest.raises(DesaltError, match="gone"):
        open_source(f"https://{host}/a.mkv")


def test_rtsps_works_and_verifies(tmp_path):
    camera = rtsp(make_clip(tmp_path / "a.ts", 50, options={"g": "5"}).read_bytes())
    with serve(camera, certified()) as host, open_source(f"rtsps://{host}/live") as source:
        assert len(list(islice(source.frames(), 3))) == 3
    with serve(camera, certified(UNKNOWN)) as host, pytest.raises(DesaltError, match=DISTRUST):
        open_source(f"rtsps://{host}/live")


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_playlists_segments_are_verified_too(tmp_path, scheme):
    tls = certified() if scheme == "https" else None
    with (
        serve(files_in(tmp_path), tls) as host,
        serve(files_in(tmp_path), certified(UNKNOWN)) as far,
    ):
        playlist(hls_base_url=f"https://{far}/media/")
        with pytest.raises(DesaltError, match=DISTRUST):
            copied(f"{scheme}://{host}/media/a.m3u8")
        assert copied(f"{scheme}://{host}/media/a.m3u8", insecure=True) == list(range(30))


@pytest.mark.parametrize(
    ("options", "ranges"),
    [
        ({"hls_segment_type": "fmp4"}, True),
        ({"hls_flags": "single_file"}, True),
        ({"hls_flags": "single_file"}, False),
        ({"hls_enc": "1", "hls_enc_key": "0123456789abcdef"}, True),
    ],
    ids=str,
)
def test_any_playlist_plays_behind_a_login_and_a_redirection(tmp_path, options, ranges):
    playlist(**options)
    with serve(files_in(tmp_path, b"ann:p@ss", ranges), certified()) as host:
        assert copied(f"https://ann:p%40ss@{host}/moved.m3u8") == list(range(30))
        with pytest.raises(DesaltError, match="refused the user name or the password"):
            open_source(f"https://ann:wrong@{host}/moved.m3u8")


@pytest.mark.parametrize("name", ["a.mkv", "a.m3u8"])
def test_a_cameras_own_certificate_is_trusted_whatever_it_names(tmp_path, monkeypatch, name):
    make_clip("a.mkv", 30)
    playlist()
    own, context = UNKNOWN.issue_cert("camera.invalid"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    own.configure_cert(context)
    own.cert_chain_pems[0].write_to_path("camera.pem")
    monkeypatch.setenv("SSL_CERT_FILE", "camera.pem")
    with serve(files_in(tmp_path), context) as host:
        assert copied(f"https://{host}/media/{name}") == list(range(30))
    with (
        serve(files_in(tmp_path), certified(UNKNOWN, "camera.invalid")) as host,
        pytest.raises(DesaltError, match=DISTRUST),
    ):
        open_source(f"https://{host}/media/{name}")
