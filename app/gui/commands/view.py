"""The View menu: how the picture is shown."""

from collections.abc import Callable
from functools import partial

from ...viewer.render.framing import Viewport
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Theme
from ...viewer.view import Mode
from ..actions import Command, Entries, Submenu, switch
from ..canvas.gestures import Gestures

_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}
_WIPE_STEP = 0.05
_MODES = {
    Mode.SIDE_BY_SIDE: ("&Side by side", "Side by side"),
    Mode.WIPE: ("&Wipe", "Wipe"),
    Mode.FLIP: ("A/B f&lip, and flip again", "A/B flip"),
    Mode.ALONE: ("&One pane, and the next", "One pane"),
    Mode.REMOVED: ("What was &removed", "Removed"),
}


def view_menu(session: Session, gestures: Gestures) -> Entries:
    def mode(number: int, mode: Mode) -> Command:
        return Command(
            mode.value,
            _MODES[mode][0],
            str(number),
            lambda: session.set(view=session.state.view.choosing(mode, session.display.latest)),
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
            theme.value, f"&{theme.value.title()}", "", choose, lambda s: s.chrome.theme is theme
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
        *_zooming(session, gestures),
        None,
        view_switch("mirror", "&Mirror", "M"),
        view_switch("stretch", "Stretch the &contrast", "C"),
        switch(session, "overlays", "C&aptions", "O"),
        switch(session, "panel", "Side &panel", "T", icon="panel"),
        Submenu("&Theme", [theme(each) for each in Theme]),
        None,
        switch(session, "bare", "&Bare window, for capture", "B"),
        switch(session, "full_screen", "&Full screen", "F F11", icon="full-screen"),
    ]


def _zooming(session: Session, gestures: Gestures) -> Entries:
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

    return [
        Command("zoom-in", "Zoom &in", "+ =", partial(gestures.zoom, 1), icon="zoom-in"),
        Command("zoom-out", "Zoom o&ut", "-", partial(gestures.zoom, -1), icon="zoom-out"),
        Command(
            "fit",
            "Fit",
            "0",
            partial(session.set_view, viewport=Viewport()),
            checked=lambda state: state.view.viewport.zoom is None,
        ),
        Command(
            "actual-size",
            "Actual si&ze, 1:1",
            "Z",
            gestures.actual_size,
            checked=lambda state: state.view.viewport.zoom == 1,
            short="1:1",
        ),
        Submenu("Pan", arrows("Pan", "Shift", gestures.pan)),
        Submenu("Move the poi&nter", arrows("Pointer", "Alt", gestures.move_pointer)),
    ]
