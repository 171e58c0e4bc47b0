"""Writes maps and reports: whole or not at all."""

import re
from collections.abc import Iterable
from pathlib import Path

from .media.write.target import Target, cannot_write

# Some spreadsheets split at semicolons or tabs, and then take no notice of our quotes.
_BEFORE_A_FORMULA = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+@-])""")


def as_cell(text: str) -> str:
    """A spreadsheet would run a name such as =SUM(A1).png, unless an apostrophe comes first."""
    return _BEFORE_A_FORMULA.sub("'", text)


def check_writable(path: Path, overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Fail before long work, and not after it."""
    Target(path, overwrite, inputs, live=False).discard()


def write_text(path: Path, text: str, overwrite: bool) -> None:
    target = Target(path, overwrite, (), live=False)
    try:
        # A file name that is quoted in the text need not be valid Unicode.
        target.working.write_bytes(text.encode("utf-8", "backslashreplace"))
        target.publish()
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        target.discard()
