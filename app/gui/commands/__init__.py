"""Every command of the window, once. The menus, the buttons and the list of keys come from this.

The keys are mpv's, where it has one.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtGui import QGuiApplication

from ..viewer.damage import defects
from ..viewer.render.framing import Viewport
from ..viewer.saving.command_line import command_line
from ..viewer.session import Session
from ..viewer.state import State, Theme
from ..viewer.view import Mode
from .actions import Command, Menus, Submenu
from .canvas.gestures import Gestures
from .dialogs.dialogs import Dialogs

Entries = list[Command | Submenu | None]

_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}
_WIPE_STEP = 0.05
_MODES = {
    Mode.SIDE_BY_SIDE: ("&Side by side", "Side by side"),
    Mode.WIPE: ("&Wipe", "Wipe"),
    Mode.FLIP: ("A/B f&lip, and flip again", "A/B flip"),
    Mode.ALONE: ("&One pane, and the next", "One pane"),
    Mode.REMOVED: ("What was &removed", "Removed"),
}


def menus(
    session: Session,
    dialogs: Dialogs,
    gestures: Gestures,
    *,
    close: Callable[[], object],
    escape: Callable[[], object],
    list_keys: Callable[[], object],
) -> Menus:
    return {
        "&File": [*_file(session, dialogs), None, Command("quit", "&Quit", "Q Ctrl+Q", close)],
        "&Play": _play(session),
        "&View": [
            *_view(session),
            Command("escape", "Dismiss, or leave full screen", "Esc", escape),
        ],
        "Pi&xels": _pixels(session, dialogs, gestures),
        "F&ilter": _filter(session),
        "&Help": [Command("keys", "&Keys", "? F1", list_keys)],
    }


def _file(session: Session, dialogs: Dialogs) -> Entries:
    outputs = session.outputs

    def copy_command() -> None:
        if clipboard := QGuiApplication.clipboard():
            line, caveat = command_line(session.state)
            clipboard.setText(line)
            session.tell(f"Copied{caveat}: {line}")

    def can_export(state: State) -> bool:
        return bool(state.source and state.source.info.seekable and not state.export)

    return [
        Command("open", "&Open…", "Ctrl+O", dialogs.open_file, icon="open"),
        Command("open-folder", "Open a &folder of images…", "", dialogs.open_folder),
        Command("open-url", "Open &URL…", "Ctrl+L", dialogs.open_url),
        Submenu("Open re&cent"),
        Command("camera", "Ca&mera", "Ctrl+K", partial(session.open, "camera")),
        Command("demo", "&Demo", "Ctrl+D", partial(session.open, "demo")),
        None,
        Command(
            "snapshot",
            "&Snapshot",
            "S",
            partial(outputs.snapshot, panes=False),
            enabled=_has_picture,
            icon="snapshot",
        ),
        Command(
            "snapshot-panes",
            "Snapshot of the &panes",
            "Shift+S",
            partial(outputs.snapshot, panes=True),
            enabled=_has_picture,
        ),
        Command(
            "record",
            "&Record, or stop",
            "R",
            outputs.toggle_recording,
            enabled=lambda state: state.moves,
            icon=lambda state: "stop" if state.recording else "record",
            short=lambda state: "Stop" if state.recording else "Record",
        ),
        Command(
            "record-to",
            "Record &to…",
            "Shift+R",
            dialogs.record_to,
            enabled=lambda state: state.moves and not state.recording,
        ),
        _switch(
            session,
            "record_panes",
            "Record the panes side b&y side",
            "",
            enabled=lambda s: not s.recording,
        ),
        Command("folder", "Fo&lder for snapshots and recordings…", "", dialogs.choose_folder),
        None,
        Command("export", "&Export…", "Ctrl+E", dialogs.export, enabled=can_export, icon="export"),
        Command(
            "cancel-export",
            "C&ancel the export",
            "",
            outputs.cancel_export,
            enabled=lambda state: state.export is not None,
            short="Cancel",
        ),
        Command("copy-command", "Copy comma&nd", "Ctrl+C", copy_command, enabled=_has_source),
    ]


def _play(session: Session) -> Entries:
    def moves(state: State) -> bool:
        return state.moves

    def has_speed(state: State) -> bool:
        return bool(state.moves and state.source and not state.source.info.live)

    stepping = partial(Command, enabled=moves)
    seeking = partial(Command, enabled=lambda state: state.seekable)
    pacing = partial(Command, enabled=has_speed)
    return [
        stepping(
            "play",
            "&Play or pause",
            "Space P",
            lambda: session.set(playing=not session.state.playing),
            icon=lambda state: "pause" if state.playing and state.moves else "play",
        ),
        stepping("previous", "P&revious frame", ",", partial(session.step, -1), icon="previous"),
        stepping("next", "&Next frame", ".", partial(session.step, 1), icon="next"),
        None,
        seeking("back", "&Back 5 seconds", "Left", partial(session.skip, -5)),
        seeking("forward", "&Forward 5 seconds", "Right", partial(session.skip, 5)),
        seeking("far-back", "Back a minute", "Down", partial(session.skip, -60)),
        seeking("far-forward", "Forward a minute", "Up", partial(session.skip, 60)),
        seeking("restart", "To the &start", "Home", session.restart),
        None,
        pacing("slower", "Slo&wer", "[", partial(session.change_speed, -1)),
        pacing("faster", "F&aster", "]", partial(session.change_speed, 1)),
        pacing("true-speed", "&True speed", "Backspace", partial(session.set, speed=1.0)),
        _switch(session, "loop", "&Loop", "L Shift+L", icon="loop", enabled=lambda s: s.seekable),
    ]


def _view(session: Session) -> Entries:
    def mode(number: int, mode: Mode) -> Command:
        return Command(
            mode.value,
            _MODES[mode][0],
            str(number),
            lambda: session.set(view=session.state.view.choosing(mode, session.latest)),
            checked=lambda state: state.view.mode is mode,
            short=_MODES[mode][1],
        )

    def wipe(side: str, steps: int) -> Command:
        return Command(
            f"wipe-{side.lower()}",
            f"Move the wipe {side.lower()}",
            f"Ctrl+{side}",
            lambda: session.set(wipe=min(max(session.state.wipe + steps * _WIPE_STEP, 0), 1)),
            enabled=lambda state: state.view.mode is Mode.WIPE,
        )

    def theme(theme: Theme) -> Command:
        choose = partial(session.set, theme=theme)
        return Command(
            theme.value, f"&{theme.value.title()}", "", choose, lambda s: s.theme is theme
        )

    def view_switch(name: str, text: str, key: str) -> Command:
        def is_on(state: State) -> bool:
            return bool(getattr(state.view, name))

        return Command(
            name, text, key, lambda: session.set_view(**{name: not is_on(session.state)}), is_on
        )

    return [
        *(mode(number, each) for number, each in enumerate(Mode, 1)),
        wipe("Left", -1),
        wipe("Right", 1),
        None,
        view_switch("mirror", "&Mirror", "M"),
        view_switch("stretch", "Stretch the &contrast", "C"),
        _switch(session, "overlays", "C&aptions", "O"),
        _switch(session, "panel", "Side &panel", "T", icon="panel"),
        Submenu("&Theme", [theme(each) for each in Theme]),
        None,
        _switch(session, "bare", "&Bare window, for capture", "B"),
        _switch(session, "full_screen", "&Full screen", "F F11", icon="full-screen"),
    ]


def _pixels(session: Session, dialogs: Dialogs, gestures: Gestures) -> Entries:
    def arrows(name: str, modifier: str, move: Callable[[int, int], None]) -> list[Command]:
        return [
            Command(
                f"{name}-{key}".lower(),
                f"{name} {key.lower()}",
                f"{modifier}+{key}",
                partial(move, *way),
            )
            for key, way in _ARROWS.items()
        ]

    def toggle_defect() -> None:
        if pointer := session.state.pointer:
            defects.toggle(session, *pointer)

    def has_map(state: State) -> bool:
        return state.settings.defects is not None

    return [
        Command("zoom-in", "Zoom &in", "+ =", partial(gestures.zoom, 1), icon="zoom-in"),
        Command("zoom-out", "Zoom &out", "-", partial(gestures.zoom, -1), icon="zoom-out"),
        Command(
            "fit",
            "&Fit",
            "0",
            partial(session.set_view, viewport=Viewport()),
            checked=lambda state: state.view.viewport.zoom is None,
        ),
        Command(
            "actual-size",
            "&Actual size, 1:1",
            "Z",
            gestures.actual_size,
            checked=lambda state: state.view.viewport.zoom == 1,
            short="1:1",
        ),
        Submenu("&Pan", arrows("Pan", "Shift", gestures.pan)),
        Submenu("Move the poi&nter", arrows("Pointer", "Alt", gestures.move_pointer)),
        None,
        _switch(session, "marking", "&Mark defects", "D", short="Mark"),
        Command(
            "toggle-defect",
            "Add or &remove this defect",
            "Return Enter",
            toggle_defect,
            enabled=lambda state: state.marking and state.pointer is not None,
        ),
        Command("load-map", "&Load a defect map…", "", dialogs.load_map, short="Load…"),
        Command(
            "save-map",
            "&Save the defect map…",
            "",
            dialogs.save_map,
            enabled=has_map,
            short="Save…",
        ),
        Command(
            "clear-map",
            "&Clear the defect map",
            "",
            partial(defects.clear, session),
            enabled=has_map,
            short="Clear",
        ),
    ]


def _filter(session: Session) -> Entries:
    def swap() -> None:
        settings, rival = session.state.settings, session.state.rival
        if rival:
            session.set(
                settings=replace(settings, filter=rival.filter, params=rival.params), rival=settings
            )

    return [
        Command("previous-filter", "&Previous filter", "PgUp", partial(session.cycle_filter, -1)),
        Command("next-filter", "&Next filter", "PgDown", partial(session.cycle_filter, 1)),
        Command("swap", "&Swap A and B", "X", swap, enabled=lambda state: state.rival is not None),
        None,
        Command("more-noise", "&More noise", "N", partial(session.nudge_noise, 1)),
        Command("less-noise", "&Less noise", "Shift+N", partial(session.nudge_noise, -1)),
    ]


def _switch(session: Session, field: str, text: str, keys: str, **more: Any) -> Command:
    """The command that flips a field of the state."""

    def is_on(state: State) -> bool:
        return bool(getattr(state, field))

    def flip() -> None:
        session.set(**{field: not is_on(session.state)})

    return Command(field.replace("_", "-"), text, keys, flip, is_on, **more)


def _has_picture(state: State) -> bool:
    return state.shown is not None


def _has_source(state: State) -> bool:
    return state.source is not None
