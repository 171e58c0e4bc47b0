"""Makes and reads small media files with PyAV alone, so that tests do not trust our own code."""

import subprocess
import sys
import time
from fractions import Fraction

import av
import numpy as np

MILLISECOND = Fraction(1, 1000)
DESALT = [sys.executable, "-c", "from desalt.app.cli import main; main()"]


def scene(number, width=64, height=48):
    """Smooth RGB with a red top left corner, and beside that its number in six bits."""
    rgb = np.empty((height, width, 3), np.uint8)
    rgb[..., 0] = np.linspace(60, 180, width)
    rgb[..., 1] = 90
    rgb[..., 2] = np.linspace(180, 60, height)[:, None]
    rgb[: height // 4, : width // 4] = 220, 30, 30
    for bit in range(6):
        rgb[: height // 4, width * (2 + bit) // 8 :] = 200 if number >> bit & 1 else 60
    return rgb


def number_of(rgb):
    height, width, _ = rgb.shape
    bits = (rgb[height // 8, width * (5 + 2 * bit) // 16].mean() > 130 for bit in range(6))
    return sum(int(is_set) << bit for bit, is_set in enumerate(bits))


def random_frame(pixel_format, width=64, height=48, seed=0):
    rng = np.random.default_rng(seed)
    frame = av.VideoFrame(width, height, pixel_format)
    bits = frame.format.components[0].bits
    dtype = np.dtype("u1" if bits <= 8 else ">u2" if frame.format.is_big_endian else "<u2")
    for plane in frame.planes:
        samples = rng.integers(0, 2 ** max(bits, 8), plane.buffer_size // dtype.itemsize)
        plane.update(samples.astype(dtype).tobytes())
    return frame


def make_clip(
    path,
    count=10,
    *,
    size=(64, 48),
    codec="libx264",
    pixel_format="yuv420p",
    times=None,
    frames=None,
    sounds=(),
    beep=0.2,
    options=None,
    context=None,
    container_options=None,
    format=None,
    prepare=None,
):
    """`times` are in milliseconds, 40 apart by default. Each sound is silent until `beep` seconds.

    `prepare(container, video)` may add streams, and return packets for them.
    """
    times = list(times or range(0, 40 * (len(frames) if frames else count), 40))
    with av.open(f"file:{path}", "w", format, container_options=container_options) as container:
        tick = Fraction(1, 25) if str(path).endswith(".avi") else MILLISECOND
        video = container.add_stream(codec, 25, options, time_base=tick)
        video.codec_context.width, video.codec_context.height = size
        video.codec_context.pix_fmt = pixel_format
        for name, value in (context or {}).items():
            setattr(video.codec_context, name, value)
        tracks = [container.add_stream(sound, 48_000, layout="mono") for sound in sounds]
        packets = list((prepare and prepare(container, video)) or ())
        for number, stamp in enumerate(times):
            frame = frames[number] if frames else _scene_frame(number, size, pixel_format)
            frame.pts, frame.time_base = round(stamp * MILLISECOND / tick), tick
            frame.duration = round(40 * MILLISECOND / tick)
            packets += video.encode(frame)
        packets += video.encode(None)
        for track in tracks:
            packets += _beep(track, times[0] / 1000, (times[-1] + 40) / 1000, beep)
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def _scene_frame(number, size, pixel_format):
    frame = av.VideoFrame.from_ndarray(scene(number, *size))
    limited = pixel_format.startswith("yuv") and "j" not in pixel_format
    return frame.reformat(format=pixel_format, dst_color_range=1 if limited else 2)


def _beep(track, start, end, beep):
    seconds = np.arange(round(start * 48_000), round(end * 48_000)) / 48_000
    wave = 0.5 * np.sin(2 * np.pi * 1000 * seconds) * (seconds >= beep)
    frame = av.AudioFrame.from_ndarray(wave[None].astype(np.float32), "flt", "mono")
    frame.sample_rate, frame.time_base = 48_000, Fraction(1, 48_000)
    frame.pts = round(start * 48_000)
    return [*track.encode(frame), *track.encode(None)]


def decode(path):
    with av.open(f"file:{path}", options={"pattern_type": "none"}) as container:
        return list(container.decode(video=0))


def rgb_of(frame):
    return frame.to_ndarray(format="rgb24")


def numbers_in(path):
    return [number_of(rgb_of(frame)) for frame in decode(path)]


def times_in(path):
    return [round(frame.time * 1000) for frame in decode(path)]


def beep_time(path, track=0):
    with av.open(str(path)) as container:
        for frame in container.decode(audio=track):
            (mono,) = av.AudioResampler("flt", "mono").resample(frame)
            if (loud := np.flatnonzero(abs(mono.to_ndarray()[0]) > 0.2)).size:
                return frame.time + loud[0] / frame.sample_rate
    return None


def codecs_in(path):
    with av.open(str(path)) as container:
        return [stream.codec_context.codec.canonical_name for stream in container.streams]


def desalt(*arguments, **how):
    command = [*DESALT, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, timeout=120, check=False, **how)
    done.stderr = done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


def start_desalt(*arguments, **how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*DESALT, *map(str, arguments)], **pipes, **how)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def frames_so_far(path):
    """How many frames a file that is still being written would play."""
    count = 0
    try:
        with av.open(str(path)) as container:
            for _ in container.decode(video=0):
                count += 1
    except (av.FFmpegError, IndexError):
        pass
    return count
