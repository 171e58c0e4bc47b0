"""What is refused. Sizes are checked from headers, before anything is allocated."""

from pathlib import Path
from typing import NoReturn

from ..errors import DesaltError

MOST_PIXELS = 210_000_000  # a 200-megapixel photograph; 8K video has 35 million
LONGEST_SIDE = 32_768
LIMIT = f"{MOST_PIXELS // 10**6} megapixels and {LONGEST_SIDE} pixels a side"


def check_size(label: str, width: int, height: int, channels: int = 1) -> None:
    if width * height * -(-channels // 4) > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise DesaltError(
            f"{label} is {width}x{height}, and the limit is {LIMIT}: crop it or scale it down"
        )


def refuse_raw(path: Path, kind: str) -> NoReturn:
    """FFmpeg would develop it crudely, or take its thumbnail for the picture."""
    raise DesaltError(
        f"{path} is a camera's raw file ({kind}), which desalt does not read: "
        "export it as a 16-bit TIFF or as FITS"
    )
