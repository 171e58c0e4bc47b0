"""Chroma siting: where subsampled chroma lies among the pixels."""

import re
from io import BytesIO

import av

from ..compat import ANY_METADATA
from .layout import FULL, Layout

SITINGS = ("unspecified", "left", "center", "topleft", "top", "bottomleft", "bottom")
"""As FFmpeg numbers and names them."""
USUAL_SITING = "left"
"""What players take an unspecified one for."""

_MATROSKA = {b"\1\2": "left", b"\2\2": "center", b"\1\1": "topleft", b"\2\1": "top"}


def siting_of(stream: av.VideoStream, frame: av.VideoFrame) -> str:
    if Layout.of_format(frame.format.name).subsampling == FULL:
        return SITINGS[0]
    if (number := getattr(frame, "chroma_location", None)) is not None:
        return SITINGS[int(number)]
    # PyAV 18 does not show it, but Matroska's muxer writes it into a header.
    header = BytesIO()
    try:
        with av.open(header, "w", "matroska", **ANY_METADATA) as trial:
            copy = trial.add_stream_from_template(stream, True).codec_context
            if copy.name == "rawvideo":
                copy.codec_tag = "I420"  # any will do
            trial.start_encoding()
    except (av.FFmpegError, ValueError):
        return SITINGS[0]
    found = re.search(rb"\x55\xb7\x81(.)\x55\xb8\x81(.)", header.getvalue())
    return _MATROSKA.get(b"".join(found.groups()), SITINGS[0]) if found else SITINGS[0]
