"""Times as people type them."""

import re
from contextlib import suppress

from .errors import UsageError

_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]?\d(?:[.,]\d*)?)")


def seconds(time: str | float | None, option: str) -> float | None:
    """The seconds in `3.5`, `0:03` or `1:02:03.5`."""
    if not isinstance(time, str):
        return time
    if clock := _CLOCK.fullmatch(time.strip()):
        hours, minutes, rest = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return 3600 * hours + 60 * minutes + rest
    with suppress(ValueError):
        return float(time)
    raise UsageError(f"{option} takes a time such as 3.5, 0:03 or 1:02:03.5, not {time!r}")
