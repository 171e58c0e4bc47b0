"""Puts a colour profile and EXIF into an encoded image: PyAV cannot hand them to an encoder."""

import struct
import zlib
from collections.abc import Mapping

_PNG_HEADER = 33  # bytes: the signature and the first chunk
_JPEG_SEGMENT = 65_500  # bytes that fit in one, with its own headers


def tagged_png(image: bytes, tags: Mapping[str, bytes]) -> bytes:
    chunks = []
    if profile := tags.get("ICC_PROFILE"):
        chunks.append(b"iCCP" + b"profile\0\0" + zlib.compress(profile))
    if exif := tags.get("EXIF"):
        chunks.append(b"eXIf" + exif)
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"".join([image[:_PNG_HEADER], *framed, image[_PNG_HEADER:]])


def tagged_jpeg(image: bytes, tags: Mapping[str, bytes]) -> bytes:
    segments = []
    if 0 < len(exif := tags.get("EXIF", b"")) <= _JPEG_SEGMENT:
        segments.append((0xFFE1, b"Exif\0\0" + exif))
    profile = tags.get("ICC_PROFILE", b"")
    parts = [profile[at : at + _JPEG_SEGMENT] for at in range(0, len(profile), _JPEG_SEGMENT)]
    for number, part in enumerate(parts, 1):
        segments.append((0xFFE2, b"ICC_PROFILE\0" + bytes([number, len(parts)]) + part))
    framed = (struct.pack(">HH", marker, len(body) + 2) + body for marker, body in segments)
    has_jfif = image[2:4] == b"\xff\xe0"  # which must stay first
    at = 4 + int.from_bytes(image[4:6]) if has_jfif else 2
    return b"".join([image[:at], *framed, image[at:]])
