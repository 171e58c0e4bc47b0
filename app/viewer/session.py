"""Puts together the parts that work the window's state. The player follows that state."""

from collections.abc import Callable
from functools import partial

from ..playback.compiling.watch import CompilerWatch
from ..playback.display_frame import DisplayFrame
from ..playback.events import PlayerEvent
from ..playback.player import Player
from .damage.advisor import Advisor
from .damage.finder import DefectFinder
from .damage.scan import DamageScan
from .display import Display
from .editing.edit_files import EditFiles
from .navigation import Navigation
from .own_filter import OwnFilters
from .saving.captures import Captures
from .saving.exports import Exports
from .saving.sending import Sending
from .sound import Sound
from .sources import SourceOpener
from .state import State
from .store import Store


class Session(Store):
    """`poll` must be called often, and `close` at the end."""

    def __init__(self, state: State, echo: Callable[[str], None]) -> None:
        super().__init__(state, echo)
        self.compiler = CompilerWatch()
        self.player = Player(state.commands, self.compiler, self._hear_later)
        self.watch(lambda state: state.commands, self.player.obey)
        self.display, self.sound = Display(self), Sound(self)
        self.captures = Captures(self, self.player, self.display)
        self.sending = Sending(self, self.player, self.display)
        self.scan, self.finder = DamageScan(self), DefectFinder(self, self.player)
        self.advisor, self.edit_files = Advisor(self, self.scan), EditFiles(self)
        self.sources = SourceOpener(self, self.captures, self.finder, self.edit_files)
        self.navigation = Navigation(self, self.player, self.display, self.scan)
        self.exports, self.own_filters = Exports(self, self.sources.open), OwnFilters(self)

    def displayed(self, shown: DisplayFrame, draw_seconds: float) -> None:
        """The window has put `shown` on the screen."""
        if shown is not self.display.latest:
            self.sound.follow(shown)
            if shown.generation == self.player.generation and not self.state.opening:
                self.scan.note(shown)
                self.advisor.note(shown)
            self.display.add(shown, draw_seconds)

    def poll(self) -> None:
        super().poll()
        for part in (self.display, self.captures, self.sending, self.advisor, self.own_filters):
            part.poll()
        self.sources.cameras.poll()

    def close(self) -> None:
        """Finish any recording, and join every thread but those that a compile holds up."""
        self.forget_watchers()
        self.sources.cameras.set_lost(False)
        self.finder.cancel()
        for part in (self.exports, self.scan, self.advisor, self.sound):
            part.close()
        self.captures.stop_recording()
        self.sending.stop()
        self.player.close()
        self.finish_jobs(self.compiler.join)
        self.compiler.close()

    def _hear_later(self, event: PlayerEvent) -> None:
        self.later(partial(self.sources.hear, event))
