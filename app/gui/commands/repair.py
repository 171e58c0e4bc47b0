"""The Filter and Defects menus."""

from functools import partial

from ...viewer.damage import defects
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Command, Entries, switch
from ..dialogs.dialogs import Dialogs

_FAINT = 2  # as a sensitivity


def filter_menu(session: Session) -> Entries:
    def swap() -> None:
        settings, rival = session.state.settings, session.state.rival
        if rival:
            session.use_filter(rival)
            session.set(rival=settings)

    return [
        Command("previous-filter", "&Previous filter", "PgUp", partial(session.cycle_filter, -1)),
        Command("next-filter", "&Next filter", "PgDown", partial(session.cycle_filter, 1)),
        Command("swap", "&Swap A and B", "X", swap, enabled=lambda state: state.rival is not None),
        None,
        Command("more-noise", "&More noise", "N", partial(session.nudge_noise, 1)),
        Command("less-noise", "&Less noise", "Shift+N", partial(session.nudge_noise, -1)),
    ]


def defects_menu(session: Session, dialogs: Dialogs) -> Entries:
    def toggle_defect() -> None:
        if pointer := session.state.pointer:
            defects.toggle(session, *pointer)

    def toggle_brush() -> None:
        session.set(brushing=not _is_brushing(session.state), marking=True)

    def has_map(state: State) -> bool:
        return state.settings.defects is not None

    def finder(name: str, text: str, keys: str, sensitivity: float) -> Command:
        return Command(
            name,
            text,
            keys,
            partial(dialogs.find_defects, sensitivity),
            enabled=lambda state: state.source is not None and state.finding is None,
            short="Find defects",
        )

    editing = partial(Command, enabled=has_map)
    return [
        finder("find-defects", "&Find defects", "Shift+D", 1),
        finder("find-fainter", "Find f&ainter defects", "", _FAINT),
        Command(
            "stop-finding",
            "St&op the search",
            "",
            session.finder.cancel,
            enabled=lambda state: state.finding is not None,
            short="Stop",
        ),
        None,
        switch(session, "marking", "&Mark defects", "D", short="Mark"),
        Command("brush", "&Brush", "Shift+B", toggle_brush, _is_brushing),
        Command(
            "toggle-defect",
            "Add or r&emove this defect",
            "Return Enter",
            toggle_defect,
            enabled=lambda state: state.marking and state.pointer is not None,
        ),
        Command(
            "undo",
            "&Undo",
            "Ctrl+Z",
            partial(defects.undo, session),
            enabled=lambda state: bool(state.undos),
            icon="undo",
        ),
        Command(
            "redo",
            "&Redo",
            "Ctrl+Shift+Z Ctrl+Y",
            partial(defects.redo, session),
            enabled=lambda state: bool(state.redos),
            icon="redo",
        ),
        None,
        Command("load-map", "&Load a defect map…", "", dialogs.load_map, short="Load…"),
        editing("save-map", "&Save the defect map…", "Ctrl+S", dialogs.save_map, short="Save…"),
        editing("clear-map", "&Clear the defect map", "", dialogs.clear_map, short="Clear"),
    ]


def _is_brushing(state: State) -> bool:
    return state.marking and state.brushing
