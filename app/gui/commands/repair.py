"""The Repair menu: the advice, corrections and the defect map."""

from collections.abc import Callable
from functools import partial

from ...viewer.damage.advisor import has_advice
from ...viewer.editing import history
from ...viewer.editing.correcting import choose_tool
from ...viewer.session import Session
from ...viewer.state import State
from ...viewer.state_parts import Tool
from ..actions import Command, Entries, Submenu, switch
from ..dialogs.dialogs import Dialogs

_FAINT = 2  # as a sensitivity


def repair_menu(session: Session, dialogs: Dialogs, use_tool: Callable[[], object]) -> Entries:
    of_file = partial(Command, enabled=_is_file)
    return [
        Command("advice", "&Apply the advice", "Y", session.advisor.apply, enabled=has_advice),
        None,
        _tool(session, Tool.KEEP, "&Keep a detail", "E", "Keep"),
        _tool(session, Tool.MEND, "&Mend what was missed", "H", "Mend"),
        switch(session, "outlines", "&Outline the repairs", "U", short="Outline"),
        Command(
            "use-tool",
            "Use the &tool at the pointer",
            "Return Enter",
            use_tool,
            enabled=lambda state: state.editing.tool is not None and state.pointer is not None,
        ),
        Command(
            "undo",
            "&Undo",
            "Ctrl+Z",
            partial(history.undo, session),
            enabled=lambda state: bool(state.editing.undos),
            icon="undo",
        ),
        Command(
            "redo",
            "&Redo",
            "Ctrl+Shift+Z Ctrl+Y",
            partial(history.redo, session),
            enabled=lambda state: bool(state.editing.redos),
            icon="redo",
        ),
        None,
        of_file("save-edits", "&Save edits", "Ctrl+S", dialogs.edits.save, short="Save"),
        of_file("save-edits-as", "Sa&ve edits as…", "", dialogs.edits.save_as),
        of_file("load-edits", "&Load edits…", "", dialogs.edits.load),
        None,
        Submenu("&Defect map", _defect_commands(session, dialogs)),
    ]


def _defect_commands(session: Session, dialogs: Dialogs) -> list[Command]:
    def finder(name: str, text: str, keys: str, sensitivity: float) -> Command:
        return Command(
            name,
            text,
            keys,
            partial(dialogs.edits.find_defects, sensitivity),
            enabled=lambda state: state.source is not None and state.editing.finding is None,
            short="Find defects",
        )

    edits = dialogs.edits
    of_map = partial(Command, enabled=lambda state: state.settings.defects is not None)
    return [
        finder("find-defects", "&Find defects", "Shift+D", 1),
        finder("find-fainter", "Find f&ainter defects", "", _FAINT),
        Command(
            "stop-finding",
            "St&op the search",
            "",
            session.finder.cancel,
            enabled=lambda state: state.editing.finding is not None,
            short="Stop",
        ),
        _tool(session, Tool.MARK, "&Mark defects", "D", "Mark"),
        _tool(session, Tool.BRUSH, "&Brush defects, in every frame", "Shift+B", "Brush"),
        Command("load-map", "&Load a defect map…", "", edits.load_map, short="Load…"),
        of_map("save-map", "&Save the defect map…", "Ctrl+Shift+S", edits.save_map, short="Save…"),
        of_map("clear-map", "&Clear the defect map", "", edits.clear_map, short="Clear"),
    ]


def _tool(session: Session, tool: Tool, text: str, key: str, short: str) -> Command:
    return Command(
        tool.value,
        text,
        key,
        partial(choose_tool, session, tool),
        checked=lambda state: state.editing.tool is tool,
        enabled=_is_file if tool in (Tool.KEEP, Tool.MEND) else lambda state: True,
        short=short,
    )


def _is_file(state: State) -> bool:
    return state.is_file
