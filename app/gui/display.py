"""Finds out why no window can be opened, since Qt would abort and often blame the wrong library."""

import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from ..errors import DesaltError

_INSTEAD = "`desalt clean SOURCE -o OUT` needs no window"
_NEEDED = "lib/libQt6Widgets.so.6", "plugins/platforms/libqxcb.so"
_ODD_PACKAGES = dict.fromkeys(("libglib-2.0.so.0", "libgthread-2.0.so.0"), "libglib2.0-0")


def require_display() -> None:
    variables = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    if sys.platform not in ("darwin", "win32") and not any(map(os.environ.get, variables)):
        raise DesaltError(f"there is no display to open the window on: {_INSTEAD}")


def diagnosis(said: str = "") -> DesaltError:
    """The error to give once Qt has failed to load or to start, having `said` so."""
    if missing := _missing_libraries():
        packages = " ".join(sorted(set(map(debian_package, missing))))
        return DesaltError(
            f"the window needs {', '.join(missing)}: on Debian or Ubuntu, run "
            f"`sudo apt install {packages}`. {_INSTEAD}"
        )
    if "could not connect to display" in said or "wl_display" in said:
        name = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""
        return DesaltError(f"cannot connect to the display {name!r}: {_INSTEAD}")
    first = said.strip().partition("\n")[0]
    return DesaltError(f"Qt cannot open the window ({first}): {_INSTEAD}")


def debian_package(library: str) -> str:
    """Debian names a library's package after the file, with few exceptions."""
    name, _, version = library.lower().partition(".so.")
    return _ODD_PACKAGES.get(library) or f"{name}{'-' * name[-1].isdigit()}{version}"


def _missing_libraries() -> list[str]:
    package, ldd = find_spec("PyQt6"), shutil.which("ldd")
    if not (package and package.origin and ldd):
        return []
    files = [Path(package.origin).parent / "Qt6" / each for each in _NEEDED]
    listing = subprocess.run([ldd, *files], capture_output=True, text=True, errors="replace").stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))
