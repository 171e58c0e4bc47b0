"""The command that does what the window is doing."""

import re
import shlex
import sys
from dataclasses import replace

from desalt.filters.plugins.loading import is_file

from ...media.address import without_password
from ..state import State
from .job import part
from .naming import as_output, export_path, is_image_run


def command_line(state: State) -> tuple[str, str]:
    """`clean` for a file and `view` for a live source, and a phrase on what is left out."""
    assert state.source is not None
    source, settings, left_out = state.source, state.applied, []
    if source.info.live and state.play_effort:
        settings = settings.at(state.play_effort)
    if settings.defects_path:
        settings = replace(settings, defects_path=settings.defects_path.absolute())
    editing = state.editing
    is_saved = editing.edits_file and settings.as_edits() == editing.saved
    flags = ["--edits", str(editing.edits_file)] if is_saved else settings.arguments()
    if is_saved and is_file(settings.filter):
        flags += ["--filter", settings.filter]
    if settings.corrections and not is_saved:
        left_out.append("the corrections, until the edits are saved")
    flags += source.request.mode.arguments() if source.request.mode else []
    if source.info.live:
        # `view` would otherwise take the filter that the window had last.
        named = [] if "--filter" in flags else ["--filter", settings.filter]
        words = ["view", source.kept_name, *named, *flags]
    else:
        output = as_output(export_path(state), is_image_run(state))
        words = ["clean", source.kept_name, "-o", output, *flags]
        start, duration = part(state)
        words += ["--start", f"{start:.6f}".rstrip("0").rstrip(".")] if start else []
        words += ["--duration", f"{duration:.6f}".rstrip("0").rstrip(".")] if duration else []
    if without_password(source.request.name) != source.request.name:
        left_out.append("the password")
    if settings.defects and not (settings.defects_path or is_saved):
        left_out.append("the unsaved defect map")
    return join(["desalt", *words]), f", without {' or '.join(left_out)}" * bool(left_out)


def join(words: list[str], platform: str = sys.platform) -> str:
    """Quote for a POSIX shell, or on Windows for PowerShell."""
    if platform != "win32":
        return shlex.join(words)
    plain = re.compile(r"[\w./\\:=-]+")
    return " ".join(
        w if plain.fullmatch(w) else "'" + re.sub("(['\u2018\u2019])", r"\1\1", w) + "'"
        for w in words
    )
