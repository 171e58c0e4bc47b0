"""How large a picture may be. Sizes are checked from headers, before anything is allocated."""

from ..errors import DesaltError

MOST_PIXELS = 210_000_000  # a 200-megapixel photograph; 8K video has 35 million
LONGEST_SIDE = 32_768
LIMIT = f"{MOST_PIXELS // 10**6} megapixels and {LONGEST_SIDE} pixels a side"


def check_size(label: str, width: int, height: int) -> None:
    if width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise DesaltError(
            f"{label} is {width}x{height}, and the limit is {LIMIT}: crop it or scale it down"
        )
