"""Cleans several sources in turn. One failure does not stop the rest."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from statistics import fmean
from typing import Any

from ..errors import DesaltError
from ..media.send.targets import label_of
from ..version import VERSION
from .destination import Task
from .export import ExportOptions, run
from .pipeline import Controls
from .report import Progress, Report, Tally
from .settings import Settings


@dataclass
class Outcome:
    task: Task
    report: Report
    error: DesaltError | None


@dataclass
class Batch:
    settings: Settings
    options: ExportOptions
    outcomes: list[Outcome] = field(default_factory=list)

    def clean(self, task: Task, progress: Callable[[Progress], None] | None = None) -> Outcome:
        """Run one task and record how it went, even if Ctrl-C ends it."""
        tally, failure = Tally(self.settings), None
        try:
            run(task, self.settings, self.options, tally, Controls(progress or (lambda _: None)))
        except DesaltError as error:
            failure = error
        except KeyboardInterrupt as interrupt:
            failure = DesaltError(str(interrupt) or "stopped")
            raise
        finally:
            self.outcomes.append(Outcome(task, tally.report(), failure))
        return self.outcomes[-1]

    @property
    def errors(self) -> list[DesaltError]:
        return [outcome.error for outcome in self.outcomes if outcome.error]

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: totals and means, then each source's own figures under `files`."""
        reports = [outcome.report for outcome in self.outcomes]
        worked = [(each.frames - each.resumed, each.fps) for each in reports if each.fps]
        busy = sum(frames / fps for frames, fps in worked)
        return {
            "version": VERSION,
            "frames": sum(report.frames for report in reports),
            "dropped": sum(report.dropped for report in reports),
            "missing": sum(report.missing for report in reports),
            "fps": sum(frames for frames, _ in worked) / busy if busy else 0.0,
            "latency_ms": _mean(report.latency_ms for report in reports),
            "psnr_noisy": _mean(report.psnr_noisy for report in reports),
            "psnr_restored": _mean(report.psnr_restored for report in reports),
            "files": [
                {
                    "source": outcome.task.label,
                    "output": str(outcome.task.output or label_of(outcome.task.live_output or "-")),
                    "error": outcome.error and str(outcome.error),
                    **{k: v for k, v in asdict(outcome.report).items() if k != "foretold"},
                }
                for outcome in self.outcomes
            ],
        }


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
