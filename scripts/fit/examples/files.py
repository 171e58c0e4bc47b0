"""Turns RGB frames into the pictures that a filter gets, through a real codec if asked."""

from dataclasses import dataclass
from fractions import Fraction
from typing import cast

import av
import cv2
import numpy as np
from desalt.filters.picture import Array, Colour, Picture, to_picture
from numpy.random import Generator

from ..scenes import planes_of, to_bytes


@dataclass(frozen=True)
class FileFormat:
    colour: Colour
    pixels: str
    codec: str | None
    options: dict[str, str]

    @classmethod
    def draw(cls, rng: Generator, lossy: float, mjpeg: float = 0.26) -> "FileFormat":
        colour = rng.choice(["yuv", "grey", "rgb"], p=[0.66, 0.22, 0.12])
        codec = rng.choice(["libx264", "mjpeg", "mpeg4"], p=[0.88 - mjpeg, mjpeg, 0.12])
        step = str(rng.choice([2, 3, 3, 4, 5, 7]))
        options = {"qmin": step, "qmax": step}
        if codec == "libx264":
            options = {"crf": str(int(rng.triangular(13, 20, 28))), "preset": "veryfast"}
        pixels = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        chosen = str(codec) if rng.random() < lossy else None
        return cls(cast(Colour, str(colour)), pixels, chosen, options)

    def pictures(self, frames: Array, encoded: bool = False) -> list[Picture]:
        frames, codec = to_bytes(frames), self.codec if encoded else None
        count, height, width = frames.shape[:3]
        tall = frames.reshape(-1, width, 3)
        if self.colour == "rgb" and not codec:
            return [to_picture(frame) for frame in frames]
        if self.colour == "grey":
            luma = cv2.cvtColor(tall, cv2.COLOR_RGB2GRAY)
            planes = [luma, *[np.full_like(luma[::2, ::2], 128)] * 2]
        else:
            planes = planes_of([av.VideoFrame.from_ndarray(tall).reformat(format=self.pixels)])
        planes = [each.reshape(count, -1, each.shape[-1]) for each in planes]
        if codec:
            flat = np.hstack([each.reshape(count, -1) for each in planes])
            decoded = self._decoded(flat.reshape(count, -1, width), height, width)
            if self.colour == "rgb":
                return [to_picture(frame.to_ndarray(format="rgb24")) for frame in decoded]
            planes = planes_of(decoded)
        planes = planes[:1] if self.colour == "grey" else planes
        return [Picture(each, 255, self.colour) for each in zip(*planes, strict=True)]

    def _decoded(self, frames: Array, height: int, width: int) -> list[av.VideoFrame]:
        assert self.codec is not None
        encoder = av.CodecContext.create(self.codec, "w")
        assert isinstance(encoder, av.VideoCodecContext)
        encoder.height, encoder.width, encoder.pix_fmt = height, width, self.pixels
        encoder.time_base, encoder.options, encoder.thread_count = (
            Fraction(1, 25),
            dict(self.options),
            1,
        )
        decoder = av.CodecContext.create(encoder.codec.canonical_name, "r")
        assert isinstance(decoder, av.VideoCodecContext)
        decoder.thread_count, packets = 1, []
        for number, planes in enumerate(frames):
            frame = av.VideoFrame.from_ndarray(planes, format=self.pixels)
            frame.pts = number
            packets += encoder.encode(frame)
        return [
            frame
            for packet in [*packets, *encoder.encode(), None]
            for frame in decoder.decode(packet)
        ]
