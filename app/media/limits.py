"""What is refused. Sizes are checked from headers, before anything is allocated."""

import re
import struct
from pathlib import Path
from typing import NoReturn

from ..errors import DesaltError

MOST_PIXELS = 210_000_000  # a 200-megapixel photograph; 8K video has 35 million
LONGEST_SIDE = 32_768
LIMIT = f"{MOST_PIXELS // 10**6} megapixels and {LONGEST_SIDE} pixels a side"

_PNG, _Y4M = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"YUV4MPEG2 "
_PNG_CHANNELS = {2: 3, 4: 2, 6: 4}  # by colour type
_MOST_DEFLATED = 1032  # bytes that one byte can stand for


def check_size(label: str, width: int, height: int, channels: int = 1) -> None:
    if width * height * -(-channels // 4) > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise DesaltError(
            f"{label} is {width}x{height}, and the limit is {LIMIT}: crop it or scale it down"
        )


def check_header(path: Path, label: str) -> None:
    """Check the sizes that FFmpeg would allocate unchecked (PNG), or misreport (Y4M)."""
    with path.open("rb") as file:
        head = file.read(256)
    check_not_dicom(head, label)
    if head.startswith(_PNG):
        width, height, bits, kind = struct.unpack_from(">2I2B", head.ljust(32, b"\0"), len(_PNG))
        check_size(label, width, height)
        needed = width * height * bits * _PNG_CHANNELS.get(kind, 1) // 8
        if needed > _MOST_DEFLATED * path.stat().st_size:
            raise DesaltError(
                f"{label} is damaged or cut short: it is too small for a {width}x{height} picture"
            )
    elif head.startswith(_Y4M):
        sides = dict(re.findall(rb" ([WH])(\d+)", head.partition(b"\n")[0]))
        check_size(label, int(sides.get(b"W", 0)), int(sides.get(b"H", 0)))


def check_not_dicom(head: bytes, label: str) -> None:
    """FFmpeg would take some of its pictures for a video, and miss the rest."""
    if head[128:132] == b"DICM":
        raise DesaltError(
            f"{label} is a DICOM file, which desalt does not read: "
            "export its frames as a TIFF stack or as PNG images"
        )


def refuse_raw(path: Path, kind: str) -> NoReturn:
    """FFmpeg would develop it crudely, or take its thumbnail for the picture."""
    raise DesaltError(
        f"{path} is a camera's raw file ({kind}), which desalt does not read: "
        "export it as a 16-bit TIFF or as FITS"
    )
