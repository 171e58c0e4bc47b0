"""Tiny lossless clips whose frames tell their own number."""

from fractions import Fraction

import av
import numpy as np

WIDTH, HEIGHT, RATE = 64, 48, 25


def picture(number, width=WIDTH, height=HEIGHT):
    """Red rises to the right and green downwards. Blue is the frame's number."""
    rgb = np.empty((height, width, 3), np.uint8)
    rgb[..., 0] = np.linspace(30, 220, width)
    rgb[..., 1] = np.linspace(30, 220, height)[:, None]
    rgb[..., 2] = 20 + number % 200
    return rgb


def loudness(seconds):
    """The sound's amplitude, which tells the time."""
    return 2000 + 2000 * seconds


def write_clip(path, pictures, rate=RATE, sound=False):
    pictures = list(pictures)
    deep = pictures[0].dtype == np.uint16
    with av.open(str(path), "w") as container:
        stream = container.add_stream("ffv1", rate)
        context = stream.codec_context
        context.height, context.width = pictures[0].shape[:2]
        context.pix_fmt = "gray16le" if deep else "bgr0"
        audio = container.add_stream("flac", 8000, layout="mono") if sound else None
        for each in pictures:
            frame = av.VideoFrame.from_ndarray(each, "gray16le" if deep else "rgb24")
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
        if audio:
            tone = np.sin(np.arange(8000 * len(pictures) // rate))
            tone *= loudness(np.arange(len(tone)) / 8000)
            frame = av.AudioFrame.from_ndarray(tone.astype(np.int16)[None], "s16", "mono")
            frame.sample_rate, frame.pts, frame.time_base = 8000, 0, Fraction(1, 8000)
            container.mux(audio.encode(frame) + audio.encode())
    return path


def read_sound(path):
    """The first channel at 8 kHz, or None if there is no sound."""
    with av.open(str(path)) as container:
        if not container.streams.audio:
            return None
        resampler = av.AudioResampler("s16p", container.streams.audio[0].codec_context.layout, 8000)
        frames = [part for each in container.decode(audio=0) for part in resampler.resample(each)]
        return np.concatenate([each.to_ndarray()[0] for each in frames])


def time_of(samples):
    """When in a clip these samples were, from their loudness. Mono becomes stereo 3 dB down."""
    return (2 * np.sqrt(np.mean(np.square(samples, dtype=float))) - 2000) / 2000


def read_clip(path):
    """Each frame's time and its RGB."""
    with av.open(str(path)) as container:
        return [(each.time, each.to_ndarray(format="rgb24")) for each in container.decode(video=0)]
