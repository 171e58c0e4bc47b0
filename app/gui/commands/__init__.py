"""Every command of the window, once. The menus, the buttons and the list of keys come from this.

The keys are mpv's, where it has one.
"""

from collections.abc import Callable

from ...viewer.session import Session
from ..actions import Command, Menus
from ..canvas.gestures import Gestures
from ..dialogs.dialogs import Dialogs
from .file import file_menu
from .filter import filter_menu
from .play import play_menu
from .repair import repair_menu
from .view import view_menu


def menus(
    session: Session,
    dialogs: Dialogs,
    gestures: Gestures,
    *,
    close: Callable[[], object],
    escape: Callable[[], object],
    list_keys: Callable[[], object],
    type_frame: Callable[[], object],
) -> Menus:
    return {
        "&File": [*file_menu(session, dialogs), None, Command("quit", "&Quit", "Q Ctrl+Q", close)],
        "&Play": play_menu(session, type_frame),
        "&View": [
            *view_menu(session, gestures),
            Command("escape", "Dismiss, or leave full screen", "Esc", escape),
        ],
        "&Repair": repair_menu(session, dialogs, gestures.use_tool),
        "F&ilter": filter_menu(session, dialogs),
        "&Help": [
            Command("manual", "&Manual", "Shift+F1", dialogs.manual),
            Command("keys", "&Keys", "? F1", list_keys),
            None,
            Command("copy-details", "&Copy details for a bug report", "", dialogs.copy_details),
            Command("about", "&About desalt", "", dialogs.about),
        ],
    }
