"""Learns a defect map from the open source, in the background."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from threading import Event

from desalt.filters.defects import DefectMap, learn
from desalt.filters.picture import Picture

from ...errors import Cancelled, DesaltError
from ...frame import Frame
from ...media.read.source import open_source
from ...playback.display_frame import DisplayFrame
from ...playback.events import Opened
from ...playback.player import Player
from ..render.slot import Slot
from ..store import Store
from . import defects

_FILE_FRAMES, _LIVE_FRAMES = 300, 90
_READING_SHARE = 0.9  # of the progress: the search itself comes after


class DefectFinder:
    """A file is read from its start, as by `desalt defects`. A live source is watched in play."""

    def __init__(self, store: Store, player: Player) -> None:
        self._store, self._player = store, player
        self._cancel, self._played = Event(), Slot[Frame]()
        store.watch(lambda state: state.source, lambda _: self.cancel())

    def start(self, sensitivity: float = 1) -> None:
        store, state = self._store, self._store.state
        if (source := state.source) is None or state.editing.finding is not None:
            return
        cancel, played = self._cancel, self._played = Event(), Slot[Frame]()
        if source.info.seekable:
            frames, count = _read(source, cancel), min(state.last_frame + 1, _FILE_FRAMES)
            count = count if source.info.duration else _FILE_FRAMES
        else:
            frames, count = self._watched(played), _LIVE_FRAMES
        store.set(finding=0.0, playing=not source.info.seekable)

        def report(share: float | None) -> None:
            if not cancel.is_set():
                store.set(finding=share)

        def pictures() -> Iterator[Picture]:
            done = 0
            for done, frame in enumerate(islice(frames, count), 1):
                if cancel.is_set():
                    break
                store.later(partial(report, _READING_SHARE * done / count))
                yield frame.picture
            if cancel.is_set():
                raise Cancelled
            if not done:
                raise DesaltError(f"{source.info.label} gave no frames")

        def work() -> DefectMap | None:
            try:
                with closing(frames):
                    return learn(pictures(), sensitivity)
            except Cancelled:
                return None
            finally:
                store.later(partial(report, None))

        store.in_background(work, partial(self._use, cancel))

    def source_ended(self) -> None:
        """Learn from the frames of a live source that have come."""
        self._played.close()

    def cancel(self) -> None:
        self._cancel.set()
        self._played.close()
        self._store.set(finding=None)

    def _watched(self, played: Slot[Frame]) -> Generator[Frame, None, None]:
        def take(shown: DisplayFrame) -> None:
            if shown.pace:
                played.put(shown.result.original)

        self._store.later(partial(self._player.watch, take))
        try:
            yield from iter(played.wait, None)
        finally:
            self._store.later(partial(self._player.unwatch, take))

    def _use(self, cancel: Event, found: DefectMap | None) -> None:
        if found is None or cancel.is_set():
            return
        if found.pixels or found.columns or found.rows:
            defects.add(self._store, found)
            self._store.tell(f"Found {defects.counted(found)}.")
        else:
            self._store.tell(
                "No defects were found. Try Repair > Defect map > Find fainter defects."
            )


def _read(source: Opened, cancel: Event) -> Generator[Frame, None, None]:
    with open_source(source.request.name, source.request.mode, cancel) as opened:
        yield from opened.frames()
