"""Brings frames to the one size, layout and colour that an encoder was opened with."""

from dataclasses import replace
from fractions import Fraction

import av
import numpy as np
from desalt.filters.picture import to_picture

from ...errors import DesaltError
from ...frame import UNSPECIFIED, Frame, Properties
from ..notes import Loss, Tell
from ..pixels.convert import demosaiced, is_hdr, to_display, to_rgb, upright
from ..pixels.graph import Graph
from ..pixels.layout import FULL, Layout
from ..pixels.planes import (
    BT601,
    BT709,
    BT2020,
    RGB_MATRIX,
    is_full_range,
    pack,
    reformat,
    unpack,
    yuv_matrix,
)
from ..pixels.siting import SITINGS
from .encoders import GIF, HEVC, JPEG, MPEG4, Encoding
from .formats import Format, choose, is_see_through
from .losses import in_levels, note_lost_tags

_FIELD_NAMES = {"progressive": "prog", "top-first": "tff", "bottom-first": "bff"}
_FIELD_CODES = {"progressive": 1, "top-first": 4, "bottom-first": 5}
_SAME_SHAPE = 0.02  # shapes that differ by less than this share are stretched, and get no bars


class Conformer:
    """Converts frames to what an encoder takes.

    The first frame decides. `note` hears of whatever the output cannot keep.
    """

    def __init__(self, first: Frame, format: Format, encoding: Encoding, note: Tell) -> None:
        self._format, self._lossless, self._note = format, encoding.lossless, note
        self._orientation = _orientation(first.properties) if format.turns else (0, False)
        first = self._prepared(first)
        self.choice = choose(format, encoding, first)
        self.size = first.picture.width, first.picture.height
        self._first_layout = Layout.of_frame(first)
        self.properties, self._matrix = self._stored_properties(first)
        self._flaggers: dict[object, Graph] = {}
        self._note_losses(first)

    def configure(self, context: av.VideoCodecContext, encoding: Encoding) -> None:
        """Tell an encoder what it will get."""
        properties = self.properties
        context.width, context.height = self.size
        context.pix_fmt = "pal8" if self.choice.encoder is GIF else self.choice.pixel_format
        context.sample_aspect_ratio = properties.pixel_aspect
        context.field_order = _FIELD_CODES[properties.fields]
        self._tag(context)
        context.options.update(self.choice.encoder.options(encoding, properties))
        context.options["chroma_sample_location"] = properties.siting

    def __call__(self, frame: Frame) -> av.VideoFrame:
        frame = self._prepared(frame)
        if not self.choice.layout.alpha and frame.alpha is not None:
            if is_see_through(frame):
                self._note(f"the transparency is not kept in {self._format.title}")
            frame = replace(frame, alpha=None)
        if (frame.picture.width, frame.picture.height) != self.size:
            frame = self._resized(frame)
        elif self._lossless and Layout.of_frame(frame) != self._first_layout:
            raise DesaltError(_changes(f"to {Layout.of_frame(frame)}", frame))
        is_yuv = self.choice.layout.colour == "yuv"
        converted = reformat(
            self._flagged(pack(frame)),
            self.choice.pixel_format,
            full_range=self.properties.full_range or not is_yuv,
            matrix=self._matrix if is_yuv else None,
        )
        self._tag(converted)
        return converted

    def _tag(self, tagged: av.VideoFrame | av.VideoCodecContext) -> None:
        tagged.colorspace = self.properties.matrix
        tagged.color_range = 2 if self.properties.full_range else 1
        tagged.color_primaries, tagged.color_trc = (
            self.properties.primaries,
            self.properties.transfer,
        )

    def _prepared(self, frame: Frame) -> Frame:
        frame = in_levels(frame, self._lossless, self._note)
        is_lossy = not self._lossless and (self._format.muxer or not self._format.lossless)
        if is_lossy and (coloured := demosaiced(frame)) is not frame:
            mend = "--lossless, SER, FITS or TIFF keep it"
            self._note(Loss("the mosaic", "turned into colour", mend=mend))
            frame = coloured
        if is_hdr(frame.properties) and self._format.most_bits == 8:
            self._note(
                Loss(f"HDR is not kept in {self._format.title}: it", "mapped to ordinary colours")
            )
            properties = replace(frame.properties, primaries=BT709, transfer=BT709, was_yuv=False)
            frame = replace(
                frame, picture=to_picture(to_display(frame)), properties=properties, alpha=None
            )
        frame = self._turned(frame)
        aspect = frame.properties.pixel_aspect
        if aspect != 1 and self._format.square_pixels and not self._lossless:
            size = max(2, round(frame.picture.width * aspect / 2) * 2), frame.picture.height
            self._note(f"{self._format.title} has square pixels: stretched to {size[0]} wide")
            return replace(
                _scaled(frame, size), properties=replace(frame.properties, pixel_aspect=Fraction(1))
            )
        return frame

    def _turned(self, frame: Frame) -> Frame:
        """Stored the way that the output says it is."""
        if _orientation(frame.properties) == self._orientation:
            return frame
        turns, mirrored = self._orientation
        undoing = turns if mirrored else -turns % 4, mirrored
        return _oriented(upright(_oriented(upright(frame), undoing)), self._orientation)

    def _stored_properties(self, first: Frame) -> tuple[Properties, int]:
        """The output's tags, and the matrix to convert with: an untagged source stays untagged."""
        properties, layout, encoder = first.properties, self.choice.layout, self.choice.encoder
        if layout.subsampling == FULL or layout.subsampling != self._first_layout.subsampling:
            properties = replace(properties, siting=SITINGS[0])
        if layout.colour != "yuv":
            matrix = RGB_MATRIX if layout.colour == "rgb" else UNSPECIFIED
            full_range = properties.full_range or layout.colour == "rgb"
            return replace(properties, matrix=matrix, full_range=full_range), matrix
        if first.picture.colour != "yuv" and not properties.was_yuv:
            properties = replace(
                properties,
                matrix=BT2020 if properties.primaries == BT2020 else BT709,
                primaries=BT709 if properties.primaries == UNSPECIFIED else properties.primaries,
                transfer=BT709 if properties.transfer == UNSPECIFIED else properties.transfer,
                full_range=False,
            )
        if encoder is JPEG:
            properties = replace(properties, matrix=BT601)
        elif properties.matrix == RGB_MATRIX or encoder is MPEG4:  # which has no place for a tag
            properties = replace(properties, matrix=UNSPECIFIED)
        if encoder.full_range is not None:
            properties = replace(properties, full_range=encoder.full_range)
        return properties, yuv_matrix(properties, first.picture)

    def _note_losses(self, first: Frame) -> None:
        own, layout, encoder = self._first_layout, self.choice.layout, self.choice.encoder
        own_colour = replace(own, alpha=layout.alpha)
        coarser = own.colour == "yuv" and max(np.subtract(layout.subsampling, own.subsampling)) > 0
        rescaled = not self._format.muxer and layout.bits != own.bits
        changed = rescaled or (self._lossless and layout != own_colour)
        if layout.bits < own.bits or coarser or changed:
            before, after = replace(own, alpha=False), replace(layout, alpha=False)
            self._note(Loss(str(before), f"written as {after} {encoder.title}"))
        note_lost_tags(first, self._format, self._note)
        if "MASTERING_DISPLAY_METADATA" in first.properties.tags and encoder is not HEVC:
            self._note("not kept: HDR mastering levels")

    def _resized(self, frame: Frame) -> Frame:
        """Scaled to fit, between black bars if it has another shape."""
        picture, (width, height) = frame.picture, self.size
        change = f"to {picture.width}x{picture.height}"
        if self._lossless:
            raise DesaltError(_changes(change, frame))
        subject = f"the picture changes {change}: those frames"
        self._note(Loss(subject, f"scaled to {width}x{height}", True))
        shape = Fraction(picture.width, picture.height) * frame.properties.pixel_aspect
        wider = shape / (Fraction(width, height) * self.properties.pixel_aspect)
        if abs(wider - 1) > _SAME_SHAPE:
            frame = to_rgb(frame)  # in which black is zero
            width, height = min(width, round(width * wider)), min(height, round(height / wider))
        size = max(width, 1), max(height, 1)
        frame = _scaled(frame, size)
        picture, alpha = frame.picture, frame.alpha
        spare = self.size[1] - size[1], self.size[0] - size[0]
        bars = [(each // 2, each - each // 2) for each in spare]
        return replace(
            frame,
            picture=picture.with_planes(np.pad(plane, bars) for plane in picture.planes),
            alpha=None if alpha is None else np.pad(alpha, bars),
        )

    def _flagged(self, packed: av.VideoFrame) -> av.VideoFrame:
        """With its field order and pixel aspect, which PyAV has no setters for."""
        properties = self.properties
        if properties.fields == "progressive" and properties.pixel_aspect == 1:
            return packed
        kind = packed.format.name, packed.colorspace, packed.color_range
        if kind not in self._flaggers:
            fields, aspect = (
                _FIELD_NAMES[properties.fields],
                f"r={properties.pixel_aspect}:max=65535",
            )
            self._flaggers[kind] = Graph(packed, ("setfield", fields), ("setsar", aspect))
        (flagged,) = self._flaggers[kind].run(packed)
        return flagged


def _scaled(frame: Frame, size: tuple[int, int]) -> Frame:
    packed = pack(frame)
    scaled = reformat(packed, packed.format.name, full_range=is_full_range(packed), size=size)
    picture, alpha = unpack(scaled)
    return replace(frame, picture=picture, alpha=alpha)


def _orientation(properties: Properties) -> tuple[int, bool]:
    return properties.quarter_turns, properties.mirrored


def _oriented(frame: Frame, orientation: tuple[int, bool]) -> Frame:
    turns, mirrored = orientation
    return replace(
        frame, properties=replace(frame.properties, quarter_turns=turns, mirrored=mirrored)
    )


def _changes(change: str, frame: Frame) -> str:
    return (
        f"the picture changes {change} at {float(frame.time):.2f} s, which one lossless video "
        "cannot follow: write numbered images, or leave out --lossless"
    )
