"""The log, which `--verbose` shows and a bug report quotes. No password gets into it."""

import logging
import re
from collections import deque

from .media.address import without_password

_ADDRESS = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://.*")  # to the line's end: a password may be odd
_recent: deque[str] = deque(maxlen=40)


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _ADDRESS.sub(lambda found: without_password(found[0]), super().format(record))


class _Memory(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _recent.append(self.format(record))


def start(verbose: bool) -> None:
    """Keep the latest lines. With `verbose`, show all, with FFmpeg's, on standard error."""
    for name in ("desalt", "libav") if verbose else ("desalt",):
        logger = logging.getLogger(name)
        logger.setLevel(logging.DEBUG if verbose else logging.INFO)
        logger.handlers = [_Memory(), *[logging.StreamHandler()] * verbose]
        for handler in logger.handlers:
            handler.setFormatter(_Formatter("%(relativeCreated)6d ms %(name)s: %(message)s"))
    if verbose:
        from .media.compat import log_ffmpeg

        log_ffmpeg()


def recent() -> list[str]:
    return list(_recent)


def failure(error: BaseException) -> None:
    """Log the traceback behind a failure, with the causes that the user was spared."""
    cause: BaseException | None = error
    while cause:
        cause.__suppress_context__, cause = False, cause.__context__
    logging.getLogger("desalt").info("failed: %s", error, exc_info=error)
