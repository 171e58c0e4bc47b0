"""Snapshots and recordings, which are written in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...errors import DesaltError
from ...media.write.image_output import save_image
from ...playback.player import Player
from ...stream.recorder import Recorder
from ..display import Display
from ..render.images import Images
from ..render.strip import Captioner, strip
from ..sound import soundtrack_for
from ..state_parts import RecordingStatus
from ..store import Store
from . import naming
from .recording import Recording


class Captures:
    def __init__(self, store: Store, player: Player, display: Display) -> None:
        self._store, self._player, self._display = store, player, display
        self.recording_failed = False
        self._recording: Recording | None = None
        self.caption: Captioner | None = None
        """Paints the captions on a recording of the panes."""
        self._snapshots: set[Path] = set()
        self._put_off: Callable[[], None] | None = None

    def snapshot(self, panes: bool) -> None:
        """Save the restored frame, or all the panes side by side."""
        store, shown = self._store, self._display.latest
        if shown is None or shown.draft:
            self._put_off = partial(self.snapshot, panes)
            return
        if not shown.ready:
            store.tell("No snapshot was taken: the filter is still compiling.")
            return
        path = naming.snapshot_path(store.state, self._snapshots)
        self._snapshots.add(path)  # the next may be asked for before this one is on the disk

        def write() -> None:
            frame = strip(shown, Images(), shown.side_by_side) if panes else shown.result.restored
            save_image(frame, path, overwrite=False)

        store.in_background(write, lambda _: store.tell(f"Snapshot saved as {path}", path))

    def toggle_recording(self) -> None:
        if self._recording:
            self.stop_recording()
        else:
            self.start_recording(naming.recording_path(self._store.state))

    def start_recording(self, path: Path, overwrite: bool = False, generation: int = 0) -> None:
        """Record the display frames of `generation` and later."""
        state, sound = self._store.state, None
        try:
            if not state.moves:
                raise DesaltError("a still cannot be recorded: take a snapshot, or export it")
            sound = soundtrack_for(self._store, "recording")
            recorder = Recorder(path, overwrite, state.inputs, sound)
        except DesaltError as error:
            if sound:
                sound.close()
            self._recording_fails(error)
        else:
            self._recording = Recording(
                recorder, state.saving.record_panes, self.caption, generation
            )
            self._player.watch(self._recording.take)
            self._player.recording = True
            self.poll()

    def stop_recording(self) -> None:
        if (recording := self._recording) is None:
            return
        self._player.unwatch(recording.take)
        self._recording, self._player.recording = None, False
        self._store.set(recording=None)
        self._store.in_background(recording.recorder.close, lambda _: self._recorded(recording))

    def poll(self) -> None:
        if put_off := self._put_off:
            self._put_off = None
            put_off()
        if recorder := self._recording and self._recording.recorder:
            status = RecordingStatus(recorder.path, recorder.seconds, recorder.bytes)
            self._store.set(recording=status)
            if recorder.error:
                self.stop_recording()

    def _recorded(self, recording: Recording) -> None:
        recorder = recording.recorder
        if recorder.error:
            self._recording_fails(recorder.error)
            return
        efforts = " and ".join(sorted(recording.efforts))
        lines = [f"Recording saved as {recorder.path}" + f", at effort {efforts}" * bool(efforts)]
        if recorder.statistics.dropped:
            lines.append(f"The encoder had no time for {recorder.statistics.dropped} frames.")
        if recording.unready:
            lines.append(f"A median stood in for {recording.unready} frames, during a compile.")
        self._store.tell("\n".join(lines), recorder.path, lasting=len(lines) > 1)

    def _recording_fails(self, error: Exception) -> None:
        self.recording_failed = True
        self._store.fail(error)
