"""Where PyAV 18 and 19 differ, and PyAV's own settings."""

from fractions import Fraction
from typing import Any

import av
import av.logging

# Metadata need not be UTF-8. PyAV 19 always passes such bytes through; 18 must be asked to.
ANY_METADATA: dict[str, Any] = (
    {"metadata_errors": "surrogateescape"} if av.__version__.startswith("18.") else {}
)


LIBRARY = f"PyAV {av.__version__}"


def log_ffmpeg() -> None:
    """Have FFmpeg's messages go to the logger `libav`. Its debug level would quote logins."""
    av.logging.set_level(av.logging.INFO)


def fraction(ratio: Any) -> Fraction | None:
    """A rate or a time base. For none, PyAV 18 gives None and 19 a falsy ratio."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio else None
