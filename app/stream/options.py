"""How an export is to be made, beside what happens to its frames."""

from dataclasses import dataclass, field
from math import isfinite
from pathlib import Path

from ..errors import UsageError
from ..media.read.cameras import CameraMode
from ..media.write.encoders import Encoding

_MOST_WORKERS = 1024


@dataclass(frozen=True)
class ExportOptions:
    encoding: Encoding = field(default_factory=Encoding)
    overwrite: bool = False
    start: float | None = None
    """Seconds after the source's first frame."""
    duration: float | None = None
    camera_mode: CameraMode = field(default_factory=CameraMode)
    resume: bool = False
    workers: int = 1
    cluster: str | None = None
    """The address of a Dask scheduler."""
    log: str | Path | None = None
    masks: str | Path | None = None

    def __post_init__(self) -> None:
        if self.start is not None and not (isfinite(self.start) and self.start >= 0):
            raise UsageError(f"the start must be 0 seconds or more, not {self.start}")
        if self.duration is not None and not (isfinite(self.duration) and self.duration > 0):
            raise UsageError(f"the duration must be more than 0 seconds, not {self.duration}")
        if not (isinstance(self.workers, int) and 1 <= self.workers <= _MOST_WORKERS):
            raise UsageError(f"--workers must be from 1 to {_MOST_WORKERS}, not {self.workers!r}")
        if self.cluster and self.workers > 1:
            raise UsageError("--cluster uses the cluster's own workers: leave out --workers")

    @property
    def shared_out(self) -> bool:
        return self.workers > 1 or bool(self.cluster)
