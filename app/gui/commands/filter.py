"""The Filter menu."""

from functools import partial

from ...viewer import choices
from ...viewer.session import Session
from ..actions import Command, Entries, switch
from ..dialogs.dialogs import Dialogs


def filter_menu(session: Session, dialogs: Dialogs) -> Entries:
    def swap() -> None:
        settings, rival = session.state.settings, session.state.rival
        if rival:
            choices.use_filter(session, rival)
            session.set(rival=settings)

    cycle, nudge = partial(choices.cycle_filter, session), partial(choices.nudge_noise, session)
    return [
        switch(session, "experimenting", "Show the &filters and the added noise", "Shift+T"),
        Command("load-filter", "Load your &own filter…", "", dialogs.load_filter, short="Load…"),
        None,
        Command("previous-filter", "&Previous filter", "PgUp", partial(cycle, -1)),
        Command("next-filter", "&Next filter", "PgDown", partial(cycle, 1)),
        Command("swap", "&Swap A and B", "X", swap, enabled=lambda state: state.rival is not None),
        None,
        Command("more-noise", "&More noise", "N", partial(nudge, 1)),
        Command("less-noise", "&Less noise", "Shift+N", partial(nudge, -1)),
    ]
