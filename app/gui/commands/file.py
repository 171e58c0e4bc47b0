"""The File menu: opening sources, and keeping the result."""

from functools import partial

from PyQt6.QtGui import QGuiApplication

from ...viewer.saving.command_line import command_line
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Command, Entries, Submenu, switch
from ..dialogs.dialogs import Dialogs


def file_menu(session: Session, dialogs: Dialogs) -> Entries:
    captures = session.captures

    def copy_command() -> None:
        if clipboard := QGuiApplication.clipboard():
            line, caveat = command_line(session.state)
            clipboard.setText(line)
            session.tell(f"Copied{caveat}: {line}")

    marking = partial(Command, enabled=lambda state: state.seekable)
    return [
        Command("open", "&Open…", "Ctrl+O", dialogs.open_file, icon="open"),
        Command("open-folder", "Open a &folder of images…", "", dialogs.open_folder),
        Command("open-url", "Open &URL…", "Ctrl+L", dialogs.open_url),
        Submenu("Open re&cent"),
        Command("camera", "Ca&mera", "Ctrl+K", partial(session.sources.open, "camera")),
        Command("demo", "&Demo", "Ctrl+D", partial(session.sources.open, "demo")),
        None,
        Command(
            "snapshot",
            "&Snapshot",
            "S",
            partial(captures.snapshot, panes=False),
            enabled=_has_picture,
            icon="snapshot",
        ),
        Command(
            "snapshot-panes",
            "Snapshot of the &panes",
            "Shift+S",
            partial(captures.snapshot, panes=True),
            enabled=_has_picture,
        ),
        Command(
            "record",
            "&Record, or stop",
            "R",
            captures.toggle_recording,
            enabled=lambda state: state.moves,
            icon=lambda state: "stop" if state.saving.recording else "record",
            short=lambda state: "Stop" if state.saving.recording else "Record",
        ),
        Command(
            "record-to",
            "Record &to…",
            "Shift+R",
            dialogs.record_to,
            enabled=lambda state: state.moves and not state.saving.recording,
        ),
        Command(
            "send",
            "Send to a &virtual camera or a stream, or stop",
            "V",
            dialogs.send,
            checked=lambda state: state.saving.sending is not None,
            icon="send",
            short=lambda state: "Sending" if state.saving.sending else "Send to",
        ),
        switch(
            session,
            "record_panes",
            "Record the panes side b&y side",
            "",
            enabled=lambda s: not s.saving.recording,
        ),
        switch(
            session,
            "microphone",
            "Record or send the m&icrophone too",
            "",
            enabled=lambda state: state.on_camera and not state.saving.recording,
            icon="microphone",
        ),
        Command("folder", "Fo&lder for snapshots and recordings…", "", dialogs.choose_folder),
        None,
        marking(
            "in-point", "Export from t&his frame", "I", session.navigation.set_in_point, short="In"
        ),
        marking(
            "out-point",
            "Export up to this frame",
            "Shift+I",
            session.navigation.set_out_point,
            short="Out",
        ),
        Command(
            "whole",
            "Export the &whole",
            "Ctrl+I",
            partial(session.set, in_point=None, out_point=None),
            enabled=lambda state: (state.in_point, state.out_point) != (None, None),
        ),
        Command(
            "export",
            "&Export…",
            "Ctrl+E",
            dialogs.export,
            enabled=lambda state: state.is_file,
            icon="export",
        ),
        Command("copy-command", "Copy comma&nd", "Ctrl+C", copy_command, enabled=_has_source),
    ]


def _has_picture(state: State) -> bool:
    return state.shown is not None


def _has_source(state: State) -> bool:
    return state.source is not None
