"""Reports a failure in a plug-in with that plug-in's own traceback."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import DesaltError

_OURS = Path(__file__).parent


class FilterError(DesaltError):
    """A filter from outside desalt could not be loaded, raised, or returned no picture."""


@contextmanager
def reported(heading: str) -> Iterator[None]:
    """Turn whatever the code inside raises into a `FilterError`, whose text has the traceback."""
    try:
        yield
    except (Exception, SystemExit) as error:
        trace = traceback.TracebackException.from_exception(error)
        trace.stack[:] = [frame for frame in trace.stack if Path(frame.filename).parent != _OURS]
        raise FilterError(f"{heading}\n{''.join(trace.format()).rstrip()}") from error
