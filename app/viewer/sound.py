"""Keeps a speaker open for a source that has sound, at the volume that the state asks for."""

from functools import partial

from ..errors import DesaltError
from ..media.soundtrack import Soundtrack
from ..playback.audio import Microphone, Speaker
from ..playback.display_frame import DisplayFrame
from ..playback.events import Opened
from .state import State
from .store import Store


class Sound:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.speaker: Speaker | None = None
        store.watch(lambda state: state.source, self._change_source)
        store.watch(_gain, self._set_gain)

    def follow(self, shown: DisplayFrame) -> None:
        if self.speaker:
            self.speaker.follow(shown)

    def close(self) -> None:
        if speaker := self.speaker:
            self.speaker, speaker.gain = None, 0
            self._store.in_background(speaker.close, bool)

    def _change_source(self, source: Opened | None) -> None:
        self.close()
        if source and source.soundtrack:
            self.speaker = Speaker(source.soundtrack())
            self._set_gain(_gain(self._store.state))
            opening = partial(_opens, self.speaker)
            self._store.in_background(opening, lambda ok: self._store.set(no_speaker=not ok))

    def _set_gain(self, gain: float) -> None:
        if self.speaker:
            self.speaker.gain = gain


def soundtrack_for(store: Store, doing: str) -> Soundtrack | None:
    """The sound to record or send: the source's own, or for a camera the microphone's."""
    state = store.state
    if state.on_camera and state.saving.microphone:
        try:
            return Microphone()
        except DesaltError as error:
            store.fail(DesaltError(f"{error}: {doing} without sound"))
    return state.source.soundtrack() if state.source and state.source.soundtrack else None


def _opens(speaker: Speaker) -> bool:
    try:
        speaker.open()
    except DesaltError:
        return False
    return True


def _gain(state: State) -> float:
    """The square suits the ear. Sound plays only at true speed."""
    sound = state.sound
    return sound.volume**2 if state.playing and state.speed == 1 and not sound.muted else 0.0
