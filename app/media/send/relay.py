"""The process behind a `NetworkStream`: it encodes what comes on its input, and sends it.

It prints `CONNECTED`, and at a failure the reason. It imports nothing of ours, to start quickly.
"""

import errno
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import av

CONNECTED = "connected"
SAMPLE_RATE = 48_000
TIMEOUT_SECONDS = 5

_MICROSECONDS = str(TIMEOUT_SECONDS * 10**6)
_TRANSPORT = {"omit_video_pes_length": "0", "pes_payload_size": "0"}  # or players wait a frame
PROTOCOLS = {
    "udp": ("mpegts", _TRANSPORT | {"pkt_size": "1316"}),
    "tcp": ("mpegts", _TRANSPORT | {"timeout": _MICROSECONDS, "tcp_nodelay": "1"}),
    "srt": ("mpegts", _TRANSPORT | {"timeout": _MICROSECONDS}),
    "rtmp": ("flv", {"rw_timeout": _MICROSECONDS, "flvflags": "no_duration_filesize"}),
    "rtsp": ("rtsp", {"timeout": _MICROSECONDS, "rtsp_transport": "tcp"}),
}
"""Each one's container and options."""

_PROMPTLY = {"flush_packets": "1", "max_interleave_delta": "50000", "max_delay": "0"}
_MOST_BITS_PER_PIXEL = 0.2  # 5.5 Mbit/s at 720p30
_REASONS = {
    errno.ECONNREFUSED: "nothing is listening there, so start the receiver first",
    errno.ETIMEDOUT: f"the receiver took nothing for {TIMEOUT_SECONDS} s",
    errno.EPIPE: "the receiver has left",
    errno.ECONNRESET: "the receiver has left",
    errno.EIO: "the receiver cannot be found, or refuses the address or the key",
}


def relay(url: str, width: int, height: int, rate: Fraction, quality: int) -> None:
    format, options = PROTOCOLS[url.partition(":")[0]]
    container = av.open(url, "w", format, container_options=options | _PROMPTLY)
    video = container.add_stream("libx264", rate)
    context, most = (
        video.codec_context,
        str(max(int(_MOST_BITS_PER_PIXEL * width * height * rate), 10**5)),
    )
    context.width, context.height, context.pix_fmt = width, height, "yuv420p"
    context.colorspace = context.color_primaries = context.color_trc = context.color_range = 1
    context.time_base, context.gop_size = 1 / rate, round(rate)  # a viewer can join each second
    context.options = {
        "preset": "superfast",
        "tune": "zerolatency",
        "maxrate": most,
        "bufsize": most,
    }
    context.options["crf"] = str(round(45 - 0.3 * quality))
    audio = container.add_stream("aac", SAMPLE_RATE, layout="stereo")
    container.start_encoding()
    print(CONNECTED, flush=True)
    for number, planes, samples in _messages():
        picture = av.VideoFrame.from_ndarray(planes, "yuv420p")
        picture.pts, picture.time_base = number, 1 / rate
        sound = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "s16", "stereo")
        sound.sample_rate, sound.time_base = SAMPLE_RATE, Fraction(1, SAMPLE_RATE)
        sound.pts = round((number + 1) / rate * SAMPLE_RATE) - len(samples)
        container.mux([*audio.encode(sound), *video.encode(picture)])
    container.mux([*audio.encode(None), *video.encode(None)])
    container.close()


def _messages() -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(sys.stdin.buffer)


def _reason(error: av.FFmpegError) -> str:
    """Never the error's own text, which quotes the address with its key."""
    if isinstance(error, av.ProtocolNotFoundError):
        return "this build of PyAV lacks that protocol, so send by another"
    return _REASONS.get(error.errno or 0, str(error.strerror))


if __name__ == "__main__":
    try:
        relay(*next(_messages()))
    except av.FFmpegError as error:
        print(_reason(error), flush=True)
