"""Passes frames on to an output, and gives a receipt for each segment once it is safely there."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from secrets import token_hex
from typing import IO

import numpy as np

from ...errors import DesaltError
from ...media.notes import Note
from ...media.tracks import Item
from ...media.write.output import Output
from ...media.write.target import sync, writing
from ..record.finding import Cleaned
from ..record.masks import mask_of
from ..segments import Part
from . import spool
from .receipt import Receipt


@dataclass(frozen=True)
class Keeping:
    """Where a run's segments are kept, and who hears of them."""

    folder: Path
    spools: tuple[str, ...]
    """What is spooled for each frame: its repairs, its mask, both or neither."""
    commit: Callable[[Receipt], None]
    notes: Callable[[], list[Note]]
    publish: Callable[[], None] | None = None
    """For a direct run, whose output is the job's own: it is about to get its name."""


@dataclass
class _Open:
    receipt: Receipt
    files: dict[str, IO[bytes]] = field(default_factory=dict)


class Journal(Output):
    """With no `output`, the frames are kept only as their repairs."""

    def __init__(self, output: Output | None, part: Part, keeping: Keeping) -> None:
        super().__init__()
        self._output, self._part, self._keeping = output, part, keeping
        self._piece = ""
        if output:
            self.working = output.working
            if output.working and not keeping.publish:
                self._piece = output.working.relative_to(keeping.folder).as_posix()
        self._next = max(part.first, part.segment_at(part.start))
        self._open: _Open | None = None
        self._whole: deque[Receipt] = deque()
        self._told: set[Note] = set()
        self._early = False

    @property
    def settled(self) -> int:
        return self._output.settled if self._output else self.frames

    def add(self, item: Item) -> None:
        if self._output and (self._keeping.publish or isinstance(item, Cleaned)):
            self._output.add(item)
        if isinstance(item, Cleaned):
            self._early |= item.early  # it is not what an unbroken run would give
            if not self._early:
                with writing(self._keeping.folder):
                    self._keep(item)
            self.frames += 1
            self._commit()

    def finish(self) -> None:
        with writing(self._keeping.folder):
            self._advance(self._next if self._part.last is None else self._part.last + 1)
            self._advance(self._next + (self._open is None and not self._whole))
            self._close_segment()
        self._whole[-1] = replace(self._whole[-1], is_last=self._part.last is None)
        if self._output:
            self._output.close()
        self._commit()
        if self._output and self._keeping.publish:
            self._keeping.publish()
            self._output.finish()

    def abandon(self) -> Path | None:
        kept = self._output.abandon() if self._output else None
        for file in self._open.files.values() if self._open else ():
            with suppress(OSError):
                file.close()
        with suppress(DesaltError):
            self._commit()
        return kept

    def _keep(self, frame: Cleaned) -> None:
        self._advance(self._part.segment_at(frame.time) + 1)
        assert self._open
        self._open.receipt.findings.append(frame.finding)
        for kind, file in self._open.files.items():
            if kind == spool.MASKS:
                spool.append(file, [mask_of(frame.result)])
            else:
                before, after = frame.result.original.picture.planes, frame.picture.planes
                spool.append(file, map(np.bitwise_xor, before, after))

    def _advance(self, until: int) -> None:
        """Open each segment before `until` in turn. One may have no frame at all."""
        while self._next < until:
            self._close_segment()
            name = f"{self._next:06}-{token_hex(4)}"
            self._open = _Open(Receipt(self._next, self._piece, self.frames, name, [], []))
            for kind in self._keeping.spools:
                self._open.files[kind] = (self._keeping.folder / (name + kind)).open("wb")
            self._next += 1

    def _close_segment(self) -> None:
        if self._open:
            for file in self._open.files.values():
                file.close()
            self._whole.append(self._open.receipt)
        self._open = None

    def _commit(self) -> None:
        keeping, is_spooled = self._keeping, spool.REPAIRS in self._keeping.spools
        while self._whole:
            receipt = self._whole[0]
            if not is_spooled and self.settled < receipt.offset + len(receipt.findings):
                return
            with writing(keeping.folder):
                for kind in keeping.spools:
                    sync(keeping.folder / (receipt.spool + kind))
            if self._output and not is_spooled:
                self._output.sync()
            notes = [note for note in keeping.notes() if note not in self._told]
            self._told.update(notes)
            keeping.commit(replace(self._whole.popleft(), notes=notes))
