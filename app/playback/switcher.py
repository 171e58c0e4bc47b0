"""Changes from one source to the next."""

from collections.abc import Callable

from .commands import Request
from .events import Noted, NotOpened, Opened, PlayerEvent
from .frame_cache import FrameCache
from .prefetch import Prefetcher

_JOIN_SECONDS = 2.0


class SourceSwitcher:
    """Changes from one source to the next.

    The old source plays on until the new one is open, so a bad choice loses nothing.
    """

    def __init__(
        self,
        tell: Callable[[PlayerEvent], None],
        wake: Callable[[], None],
        check: Callable[[], None],
    ) -> None:
        self.cache: FrameCache | None = None
        self._tell, self._wake, self._check = tell, wake, check
        self._asked: Request | None = None
        self._opening: Prefetcher | None = None
        self._closing: list[Prefetcher] = []
        self._notes_told = 0

    def follow(self, request: Request | None) -> None:
        """Work towards `request`, without waiting."""
        if request and request is not self._asked:
            self._asked = request
            self._open(request)
        if prefetcher := self._opening:
            if prefetcher.source:
                self._retire(self.cache.prefetcher if self.cache else None)
                self.cache = FrameCache(prefetcher, prefetcher.source.info, self._check)
                self._opening, self._notes_told = None, 0
                self._tell(
                    Opened(
                        prefetcher.request,
                        prefetcher.source.info,
                        tuple(prefetcher.source.files),
                        prefetcher.soundtrack,
                        prefetcher.source.frame_name,
                    )
                )
            elif prefetcher.failure:
                self._retire(prefetcher)
                self._opening = None
                self._tell(NotOpened(prefetcher.request, prefetcher.failure))
        self.pass_on_notes()

    def pass_on_notes(self) -> None:
        if self.cache and (source := self.cache.prefetcher.source):
            for note in source.notes[self._notes_told :]:
                self._notes_told += 1
                self._tell(Noted(note))

    def close(self) -> None:
        self._retire(self._opening)
        self._retire(self.cache.prefetcher if self.cache else None)
        self.cache = self._opening = None
        for prefetcher in self._closing:
            prefetcher.thread.join(_JOIN_SECONDS)

    def _open(self, request: Request) -> None:
        self._retire(self._opening)
        if request.is_camera and self.cache and self.cache.prefetcher.request.is_camera:
            self._retire(self.cache.prefetcher)  # a camera cannot be open in two modes at once
            self.cache = None
        holders = [each for each in self._closing if each.request.is_camera and request.is_camera]
        self._opening = Prefetcher(request, self._wake, holders)

    def _retire(self, prefetcher: Prefetcher | None) -> None:
        if prefetcher:
            prefetcher.close()
            self._closing = [
                *(each for each in self._closing if each.thread.is_alive()),
                prefetcher,
            ]
