"""A single image of any kind that FFmpeg decodes."""

from contextlib import closing
from threading import Event

import av

from ..pixels.image import Image
from ..read.reader import Decoded
from ..read.video_file import read_file
from .base import Address, Stack


class Decodable(Stack):
    title = "image"

    def read(self, address: Address) -> Image:
        with closing(read_file(self.path, str(self.path))) as reader:
            try:
                decoded = next(reader.read(Event(), False, self.notes.append), None)
            except av.FFmpegError:
                decoded = None
            if not isinstance(decoded, Decoded):
                raise reader.unreadable()
            return Image.decoded(decoded.raw, decoded.properties)
