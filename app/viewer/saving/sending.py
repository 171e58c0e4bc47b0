"""Sends the restored picture to a virtual camera or a stream, through changes of source."""

from ...errors import DesaltError
from ...media.address import is_url
from ...media.soundtrack import Soundtrack
from ...playback.display_frame import DisplayFrame
from ...playback.player import Player
from ...stream.broadcast import Broadcast
from ..display import Display
from ..sound import soundtrack_for
from ..state_parts import SendingStatus
from ..store import Store


class Sending:
    def __init__(self, store: Store, player: Player, display: Display) -> None:
        self._store, self._player, self._display = store, player, display
        self.failed = False
        self._broadcast: Broadcast | None = None
        self._soundtrack: Soundtrack | None = None
        self._has_sound, self._notes_told = False, 0
        store.watch(lambda s: (s.source, s.saving.microphone), lambda _: self._change_sound())

    def start(self, target: str) -> None:
        self.stop()
        source = self._store.state.source
        try:
            self._broadcast = Broadcast(target, source.info.rate if source else None)
        except DesaltError as error:
            self._fail(error)
            return
        self._has_sound, self._notes_told = is_url(target), 0
        self._change_sound()
        if shown := self._display.latest:  # it may be paused
            self._take(shown)
        self._player.watch(self._take)
        self.poll()

    def stop(self) -> None:
        broadcast, self._broadcast = self._broadcast, None
        if broadcast:
            self._player.unwatch(self._take)
            self._change_sound()
            self._store.set(sending=None)
            self._store.in_background(broadcast.close, bool)

    def poll(self) -> None:
        if (broadcast := self._broadcast) is None:
            return
        status = SendingStatus(broadcast.label, broadcast.connected, broadcast.dropped)
        self._store.set(sending=status)
        for note in broadcast.notes[self._notes_told :]:
            self._notes_told += 1
            self._store.tell(str(note), echo=True)
        if broadcast.failure:
            self.stop()
            self._fail(broadcast.failure)

    def _take(self, shown: DisplayFrame) -> None:
        """Called on the player's thread."""
        if (broadcast := self._broadcast) and not shown.draft:
            is_heard = shown.pace is not None and self._store.state.speed == 1
            broadcast.offer(shown.result.restored, self._soundtrack if is_heard else None)

    def _change_sound(self) -> None:
        old, wanted = self._soundtrack, self._broadcast and self._has_sound
        self._soundtrack = soundtrack_for(self._store, "sending") if wanted else None
        if old:
            self._store.in_background(old.close, bool)

    def _fail(self, error: Exception) -> None:
        self.failed = True
        self._store.fail(error)
