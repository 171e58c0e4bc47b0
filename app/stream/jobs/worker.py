"""What a worker does with an order, in another process or on another machine."""

import pickle
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from time import monotonic

from desalt.filters.plugins.loading import is_file
from desalt.filters.registry import load

from ...errors import Cancelled, DesaltError, UsageError
from ...media.read.cameras import CameraMode
from ...media.write.encoders import Encoding
from ..destination import Task, open_task
from ..pipeline import Controls
from ..report import Progress, Tally
from ..segments import Part
from ..settings import Settings
from .identity import BUILD
from .receipt import Receipt
from .work import Work

_REPORT_SECONDS = 1


@dataclass(frozen=True)
class Brief:
    """All that a worker needs to know of a job. Its paths are absolute."""

    task: Task
    settings: Settings
    filter: str
    encoding: Encoding
    part: Part
    mode: CameraMode
    run: Path
    """A folder in the job's, where workers tell how far they are. Deleting it stops them."""

    @classmethod
    def of(cls, work: Work, mode: CameraMode, run: Path) -> "Brief":
        name = work.settings.filter
        filter = str(Path(name).expanduser().absolute()) if is_file(name) else name
        task = work.task.absolute()
        return cls(task, work.settings, filter, work.encoding, work.part, mode, run.absolute())


def check_sendable(settings: Settings) -> None:
    if "()" in settings.filter and not is_file(settings.filter):
        raise UsageError("workers cannot be given a function: put it in a file, and name that")


def build() -> str:
    return BUILD


def clean_segments(wanted_build: str, brief: bytes, first: int, last: int | None) -> list[str]:
    """Returns their receipts. The brief is unpacked only by the build that packed it."""
    if wanted_build != BUILD:
        raise DesaltError(f"it has desalt {BUILD}, and the job needs {wanted_build}")
    work, run = _work_of(brief, threading.get_ident())
    receipts: list[Receipt] = []
    cancel, told = threading.Event(), 0.0

    def tell(progress: Progress) -> None:
        nonlocal told
        if monotonic() > told + _REPORT_SECONDS:
            told = monotonic()
            try:
                (run / str(first)).write_text(str(progress.frames))
            except FileNotFoundError:
                cancel.set()

    if not run.is_dir():
        raise Cancelled(f"it cannot see {run.parent}")
    tally = Tally(work.settings)
    tally.listen(work.source.notes)
    work.clean(first, last, run.parent, receipts.append, tally, Controls(tell, cancel))
    return [receipt.as_text() for receipt in receipts]


def frames_so_far(run: Path, done: set[int]) -> int:
    """In the segments that workers are at."""
    frames = 0
    with suppress(OSError):
        for path in run.iterdir():
            with suppress(OSError, ValueError):
                frames += 0 if int(path.name) in done else int(path.read_text())
                if int(path.name) in done:
                    path.unlink()
    return frames


@lru_cache(maxsize=8)
def _work_of(packed: bytes, thread: int) -> tuple[Work, Path]:
    """Kept from one order to the next: a folder of scans takes long to open."""
    brief: Brief = pickle.loads(packed)
    try:
        settings = replace(brief.settings, filter=load(brief.filter).name)
    except ValueError as error:
        raise DesaltError(str(error)) from None
    source = open_task(brief.task, brief.mode, threading.Event())
    return Work(brief.task, source, settings, brief.encoding, brief.part), brief.run
