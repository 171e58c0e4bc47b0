"""Puts frames into one image file, with as much of what they came with as its kind can hold."""

from contextlib import ExitStack, closing
from dataclasses import replace
from fractions import Fraction
from typing import cast

import av
import numpy as np

from ...errors import DesaltError
from ...frame import Frame
from ..notes import Loss
from ..pixels.convert import upright
from ..pixels.image import Image
from ..pixels.planes import unpack
from ..stacks import kind_of, open_stack, stack_type
from ..stacks.base import NewFile, StackWriter, changed
from .conform import Conformer
from .encoders import Encoding
from .formats import JPEG, TIFF, Format
from .image_tags import tagged_jpeg, tagged_png
from .losses import note_lost_tags


class ImageWriter:
    """Writes one image file.

    Where its frames are all those of a file of the same kind, it is a patched copy of that.
    """

    def __init__(self, new: NewFile, format: Format, encoding: Encoding) -> None:
        self._new, self._format, self._encoding = new, format, encoding
        self._path, self._note = new.path, new.tell
        self._open = ExitStack()
        self._writer: StackWriter | None = None
        self._is_copy = False

    def add(self, frame: Frame) -> None:
        if not kind_of(self._path):
            self._path.write_bytes(self._encoded(frame))
            return
        if self._writer is None:
            self._writer = self._start(frame)
            self._open.callback(self._writer.close)
        if self._is_copy and frame.origin:
            self._writer.put(Image.of_frame(frame), frame.origin.address)
        else:
            self._writer.put(self._own(frame) or self._conformed(frame), ())

    def complete(self) -> None:
        if self._writer:
            self._writer.complete()

    def close(self) -> None:
        self._open.close()

    def _start(self, first: Frame) -> StackWriter:
        origin, kind = first.origin, self._format.title
        if (
            origin
            and kind_of(origin.path) == kind
            and (origin.number, origin.count) == (0, self._new.count)
        ):
            source = self._open.enter_context(closing(open_stack(origin.path)))
            # One that has grown since would have uncleaned pictures in its copy.
            if len(source.pages()) == origin.count and (writer := source.copy(self._new)):
                self._is_copy = True
                return writer
        return stack_type(kind).create(self._new)

    def _own(self, frame: Frame) -> Image | None:
        """The frame's own samples, where FFmpeg's conversion would rescale them and need not."""
        format, exact = self._format, frame.exact
        if exact is None:
            are_counts = frame.origin and kind_of(frame.origin.path) in ("TIFF", "SER")
            dtype = frame.picture.planes[0].dtype if are_counts and format is TIFF else None
        else:
            dtype = stack_type(format.title).stored_type(exact.samples.dtype)
        if dtype is None:
            return None
        image = Image.of_frame(upright(frame))
        with np.errstate(over="ignore"):
            planes = tuple(plane.astype(dtype) for plane in image.planes)
        if dtype != image.dtype:
            is_rounded = any(map(np.any, map(changed, image.planes, planes)))
            if is_rounded and self._encoding.lossless:
                raise DesaltError(
                    f"{format.title} cannot hold these {image.dtype} samples: write TIFF or FITS"
                )
            how = "rounded to" if is_rounded else "written as"
            self._note(Loss(f"the {image.dtype} samples", f"{how} {dtype}", True))
        alpha = None if image.alpha is None else image.alpha.astype(dtype)
        if alpha is not None and not format.alpha:
            self._note(f"the transparency is not kept in {format.title}")
            alpha = None
        note_lost_tags(frame, format, self._note)
        return replace(image, planes=planes, alpha=alpha)

    def _conformed(self, frame: Frame) -> Image:
        conform = Conformer(frame, self._format, self._encoding, self._note)
        picture, alpha = unpack(conform(frame))
        header = frame.origin.header if frame.origin else None
        return Image(
            picture.planes, picture.colour, picture.peak, conform.properties, alpha, None, header
        )

    def _encoded(self, frame: Frame) -> bytes:
        conform = Conformer(frame, self._format, self._encoding, self._note)
        library = conform.choice.encoder.library
        context = cast(av.VideoCodecContext, av.CodecContext.create(library, "w"))
        context.time_base = Fraction(1)
        conform.configure(context, self._encoding)
        (packet,) = [*context.encode(conform(frame)), *context.encode(None)]
        tagged = tagged_jpeg if self._format is JPEG else tagged_png
        return tagged(bytes(packet), frame.properties.tags)
