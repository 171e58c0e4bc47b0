"""The Play menu: moving through a source, and its sound."""

from collections.abc import Callable
from functools import partial

from ...viewer.damage.scan import subject
from ...viewer.session import Session
from ...viewer.state import State
from ..actions import Command, Entries, switch

_VOLUME_STEP = 0.1


def play_menu(session: Session, type_frame: Callable[[], object]) -> Entries:
    def moves(state: State) -> bool:
        return state.moves

    def has_speed(state: State) -> bool:
        return bool(state.moves and state.source and not state.source.info.live)

    def change_volume(steps: int) -> None:
        volume = round(session.state.sound.volume + steps * _VOLUME_STEP, 2)
        session.set(volume=min(max(volume, 0), 1), muted=False)

    def is_audible(state: State) -> bool:
        return state.has_sound and not state.sound.no_speaker

    def to_damage(name: str, text: str, key: str, direction: int) -> Command:
        jump = partial(session.navigation.go_to_damage, direction)
        return Command(name, text, key, jump, enabled=lambda state: subject(state) is not None)

    zoom, show_whole = session.navigation.zoom_timeline, partial(session.set, zoomed_span=None)
    sounding = partial(Command, enabled=is_audible)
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
        stepping(
            "previous",
            "P&revious frame",
            ",",
            partial(session.navigation.step, -1),
            icon="previous",
        ),
        stepping("next", "&Next frame", ".", partial(session.navigation.step, 1), icon="next"),
        None,
        seeking("back", "&Back 5 seconds", "Left", partial(session.navigation.skip, -5)),
        seeking("forward", "&Forward 5 seconds", "Right", partial(session.navigation.skip, 5)),
        seeking("far-back", "Back a minute", "Down", partial(session.navigation.skip, -60)),
        seeking("far-forward", "Forward a minute", "Up", partial(session.navigation.skip, 60)),
        seeking("restart", "To the &start", "Home", session.navigation.restart),
        seeking("go-to", "&Go to a frame by number", "G", type_frame),
        seeking("timeline-in", "Zoom the timeline &in", "Ctrl++ Ctrl+=", partial(zoom, 1)),
        seeking("timeline-out", "Zoom the timeline out", "Ctrl+-", partial(zoom, -1)),
        seeking("timeline-whole", "The whole timeline", "Ctrl+0", show_whole),
        None,
        to_damage("previous-damage", "Pre&vious damaged frame", "J", -1),
        to_damage("next-damage", "Next &damaged frame", "K", 1),
        to_damage("worst-damage", "W&orst frame", "W", 0),
        None,
        pacing("slower", "Slo&wer", "[", partial(session.navigation.change_speed, -1)),
        pacing("faster", "F&aster", "]", partial(session.navigation.change_speed, 1)),
        pacing("true-speed", "&True speed", "Backspace", partial(session.set, speed=1.0)),
        switch(session, "loop", "&Loop", "L Shift+L", icon="loop", enabled=lambda s: s.seekable),
        None,
        switch(
            session,
            "muted",
            "&Mute",
            "A",
            enabled=is_audible,
            icon=lambda state: "muted" if state.sound.muted or state.sound.no_speaker else "sound",
        ),
        sounding("quieter", "&Quieter", "/", partial(change_volume, -1)),
        sounding("louder", "Lo&uder", "*", partial(change_volume, 1)),
    ]
