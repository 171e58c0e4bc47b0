"""`--log`: a table with a row for each frame."""

import csv
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...media.read.base import Source
from ...media.write.target import Target, writing
from ...text_file import as_cell
from .finding import Finding

_COLUMNS = ["frame", "seconds", "timecode", "file", "found", "density", "left", "repaired_share"]
_COLUMNS += ["noise_before", "noise_after"]


class FrameLog:
    """Making one checks that it can be written. Then comes either `finish` or `abandon`."""

    def __init__(self, path: Path, source: Source, overwrite: bool, inputs: Iterable[Path]) -> None:
        self._source, self._target = source, Target(path, overwrite, inputs, source.info.live)
        self.working = self._target.working
        self._rows = 0
        with writing(self._target.path):
            self._file = self.working.open("w", 1, "utf-8-sig", "backslashreplace", newline="")
            self._writer = csv.writer(self._file)

    def add(self, finding: Finding) -> None:
        source = self._source
        seconds = f"{float(finding.time - source.info.start):.6f}"
        timecode = "" if finding.file else source.frame_name(finding.number)
        texts = map(as_cell, (timecode, finding.file, finding.kind))
        density, *rest = (
            "" if number is None else f"{number:.6g}"
            for number in (finding.density, finding.share, *(finding.grain or (None, None)))
        )
        with writing(self._target.path):
            if not self._rows:
                self._writer.writerow(_COLUMNS)
            left = " ".join(finding.left)
            self._writer.writerow([finding.number, seconds, *texts, density, left, *rest])
        self._rows += 1

    def finish(self) -> None:
        with writing(self._target.path):
            self._file.close()
            self._target.publish()

    def abandon(self) -> None:
        with suppress(OSError):
            self._file.close()
        if not self._rows:
            self._target.discard()
