"""Installs what is missing, then starts desalt or its tests: `bootstrap.py run|test [ARGS]`.

Python packages go into `.venv` in the checkout, or into `UV_PROJECT_ENVIRONMENT`. This file uses
only the standard library, and syntax that an older Python can read far enough to find a newer one.
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)
BIN = "Scripts" if os.name == "nt" else "bin"
WITHOUT_WINDOW = {"clean", "inspect", "compare", "filters", "cameras", "defects"}
WITHOUT_WINDOW |= {"-h", "--help", "--version"}

# What Qt's wheel and its X11 plugin link to, with the Debian package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def main(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in ("run", "test"):
        sys.exit(__doc__)
    if sys.version_info < OLDEST_PYTHON:
        become([newer_python(), __file__, *arguments])
    testing, rest = arguments[0] == "test", arguments[1:]
    if sys.platform == "linux" and (testing or not WITHOUT_WINDOW.intersection(rest[:1])):
        install_from_system(missing_for_qt() | (missing_for_tests() if testing else {}))
    programs = synced_environment(testing) / BIN
    if testing:
        os.chdir(ROOT)
    become([str(programs / ("pytest" if testing else "desalt")), *rest])


def become(command: list[str]) -> None:
    if os.name == "nt":  # where exec would hand the prompt back at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def newer_python() -> str:
    for minor in range(OLDEST_PYTHON[1], OLDEST_PYTHON[1] + 10):
        if found := working(f"python3.{minor}"):
            return found
    sys.exit(
        f"desalt needs Python 3.{OLDEST_PYTHON[1]} or later, and this is {sys.version.split()[0]}: "
        "install one, or name one with PYTHON=/path/to/python"
    )


def working(program: str) -> str | None:
    """Its path, if it runs: a version manager's stand-in may not."""
    path = shutil.which(program)
    if path and subprocess.run([path, "--version"], capture_output=True).returncode == 0:
        return path
    return None


def missing_for_qt() -> dict[str, str]:
    missing = {}
    for library, package in QT_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing[library] = package
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing["a font"] = "fonts-dejavu-core"
    return missing


def missing_for_tests() -> dict[str, str]:
    """The simulated webcam is compiled from C."""
    if shutil.which("cc") and Path("/usr/include/linux/videodev2.h").exists():
        return {}
    return {"a C compiler": "gcc", "the C library's and Linux's headers": "libc6-dev"}


def install_from_system(missing: dict[str, str]) -> None:
    """Install with apt if we may. If not, say what is needed and let the caller try anyway."""
    if not missing:
        return
    say(f"This machine lacks {', '.join(missing)}.")
    if not shutil.which("apt-get"):
        say("Install them with your system's package manager.")
        return
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing.values()]
    by_hand = " ".join(sudo + install)
    if sudo and not (shutil.which("sudo") and agreed(f"Run `{by_hand}`?")):
        say(f"To install them: {by_hand}")
        return
    succeeds([*sudo, "apt-get", "update"])  # one dead repository need not stop the install
    if not succeeds([*sudo, "env", "DEBIAN_FRONTEND=noninteractive", *install]):
        say(f"That failed. To try again: {by_hand}")


def agreed(question: str) -> bool:
    if not sys.stdin.isatty():
        return False
    say(f"{question} [y/N]")
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def synced_environment(testing: bool) -> Path:
    environment = ROOT / os.environ.get("UV_PROJECT_ENVIRONMENT", ".venv")
    stamp = environment / ("synced-for-test" if testing else "synced-for-run")
    state = checkout_state()
    exists = shutil.which("python", path=str(environment / BIN))
    if exists and stamp.exists() and stamp.read_text() == state:
        return environment
    say(f"Installing desalt into {environment}")
    command = [uv(), "sync", "--inexact", "--project", str(ROOT)]
    command += [] if testing else ["--no-dev"]
    command += [] if exists else ["--python", sys.executable]
    if not succeeds(command):
        sys.exit("The install failed, for the reason above. It needs the network the first time.")
    stamp.write_text(state)
    return environment


def checkout_state() -> str:
    """Changes whenever the install may be out of date. Asking uv would slow every start."""
    files = [ROOT / "pyproject.toml"]
    for package in ("app", "filters", "assets"):
        files += [path for path in (ROOT / package).rglob("*.*") if path.suffix != ".pyc"]
    times = sorted((str(path), path.lstat().st_mtime_ns) for path in files)
    return hashlib.sha256(repr(times).encode()).hexdigest()


def uv() -> str:
    """The user's own uv, or else one that we install beside the environment."""
    home = ROOT / ".venv-uv"
    own = str(home / BIN / "uv")
    if found := working("uv") or working(own):
        return found
    if not importlib.util.find_spec("ensurepip"):
        package = f"python3.{sys.version_info.minor}-venv"
        install_from_system({"Python's venv and ensurepip modules": package})
    if not (
        succeeds([sys.executable, "-m", "venv", "--clear", str(home)])
        and succeeds([str(home / BIN / "python"), "-m", "pip", "install", "--quiet", "uv"])
    ):
        sys.exit("Could not install uv, for the reason above. It needs the network the first time.")
    return own


def succeeds(command: list[str]) -> bool:
    # Standard input and output belong to desalt, which may be part of a pipe.
    return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def say(message: str) -> None:
    print(message, file=sys.stderr)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
