"""Cleans one source into one output: as a job where that can be resumed, and else in one pass."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from ..errors import Cancelled, DesaltError, UsageError
from ..media.read.base import Source
from ..media.read.source import may_be_live
from ..media.waiting import unless_cancelled
from .destination import Name, Task, open_task, plan
from .effort import BEST, REALTIME
from .jobs.cluster import require_dask
from .jobs.finished import is_finished
from .jobs.folder import JobFolder
from .jobs.job import Job
from .jobs.work import Work
from .jobs.worker import check_sendable
from .options import ExportOptions as ExportOptions
from .pipeline import Controls, Pipeline
from .processor import warm_up
from .record.outputs import Outputs
from .record.provenance import record_of, settings_of
from .report import Progress, Report, Tally
from .segments import Part
from .settings import Settings

_log = logging.getLogger(__name__)


def export(
    source: Name,
    output: Name,
    settings: Settings,
    options: ExportOptions | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    pause: Event | None = None,
) -> Report:
    """Clean one source. `progress` is called on this thread, ten times a second.

    Raises `DesaltError`, or `Cancelled` soon after `cancel` is set. Either says what was kept.
    The work in this process rests while `pause` is set.
    """
    options, tally = options or ExportOptions(), Tally(settings)
    controls = Controls(progress or (lambda _: None), cancel or Event(), pause or Event())
    run(_only_task(source, output, options), settings, options, tally, controls)
    return tally.report()


def can_resume(source: Name, output: Name, settings: Settings, options: ExportOptions) -> bool:
    """Whether a stopped job of this source, output and settings is there to go on with."""
    with suppress(DesaltError):
        task = _only_task(source, output, options)
        if task.output and JobFolder.find(task):
            with open_task(task, options.camera_mode, Event()) as opened:
                work = _work(task, opened, settings, options)
                return bool(Job(work, options, Tally(settings), Controls()).stopped())
    return False


def discard(output: Name) -> None:
    """Delete the stopped jobs of this output, with their partial files."""
    for folder in JobFolder.find(Task("", Path(output), Path(output).is_dir())):
        folder.lock()
        folder.remove(with_partials=True)


def run(
    task: Task, settings: Settings, options: ExportOptions, tally: Tally, controls: Controls
) -> None:
    """Do one task as `export` does. `tally` holds the figures afterwards, however it ended."""
    _check_sharing(task, settings, options)
    if may_be_live(task.source) or task.live_output:  # which would not wait for a compile
        for each in [settings.at(BEST), settings.at(REALTIME)][: 1 + settings.repairs]:
            unless_cancelled(partial(warm_up, each), controls.cancel, task.label)
    with open_task(task, options.camera_mode, controls.cancel) as source:
        work = _work(task, source, settings, options)
        _log.info("cleaning %s into %s: %s", source.info, task.output_label, work.encoding.record)
        tally.begin(source, work.part, work.settings, settings_of(work.settings, options))
        if task.output and source.info.still:  # a job would cost more than it could save
            tally.skipped = options.resume and is_finished(work, options)
            if not tally.skipped:
                _run_once(work, options, tally, controls)
        elif task.output and source.info.seekable:
            job = Job(work, options, tally, controls)
            with _telling(lambda: job.kept, resumable=True):
                job.run()
        elif options.resume or options.shared_out:
            raise _not_a_job(f"{task.label} can be read only once")
        else:
            _run_once(work, options, tally, controls)


def _run_once(work: Work, options: ExportOptions, tally: Tally, controls: Controls) -> None:
    task = work.task
    outputs = tally.output = Outputs(
        task, work.source, work.content, work.encoding, options.overwrite
    )
    tally.listen(outputs.notes)
    sending = bool(task.live_output)
    pipeline = Pipeline(work.source, work.part, work.settings, outputs, tally, controls, sending)
    if sending:
        pipeline.watch()
        return
    with _telling(lambda: task.output if pipeline.finished else pipeline.partial, resumable=False):
        pipeline.watch()


def _work(task: Task, source: Source, settings: Settings, options: ExportOptions) -> Work:
    info = source.info
    on_the_clock = info.live or bool(task.live_output)
    settings = settings if on_the_clock else settings.at(BEST)
    others = filter(None, (settings.defects_path, settings.edits_path))
    task = replace(task, spared=(*task.spared, *others))
    record = record_of(settings_of(settings, options))
    encoding = replace(options.encoding, live=info.live, record=record)
    part = Part.of(info, options, settings, cut=info.seekable and not on_the_clock)
    return Work(task, source, settings, encoding, part)


def _only_task(source: Name, output: Name, options: ExportOptions) -> Task:
    tasks = plan([source], output, options.encoding, options.masks, options.log)
    if len(tasks) > 1:
        raise UsageError(f"{source} names {len(tasks)} videos: export one at a time")
    return tasks[0]


def _check_sharing(task: Task, settings: Settings, options: ExportOptions) -> None:
    if (options.resume or options.shared_out) and not task.output:
        raise _not_a_job(f"{task.output_label} takes its frames as they come")
    if options.shared_out:
        check_sendable(settings)
    if options.cluster:
        require_dask()


def _not_a_job(reason: str) -> UsageError:
    return UsageError(f"--resume, --workers and --cluster are for files, and {reason}")


@contextmanager
def _telling(kept: Callable[[], Path | None], resumable: bool) -> Iterator[None]:
    """Add to a stop or a failure where the work so far is, and how to go on with it."""

    def told(hint: str) -> str:
        if (place := kept()) is None or not place.exists():
            return ""
        return f"{f'{hint}; ' * bool(hint and resumable)}what was cleaned so far is in {place}"

    try:
        yield
    except KeyboardInterrupt:
        hint = "the same command with --resume goes on"
        raise KeyboardInterrupt(f"stopped; {told(hint) or 'nothing was kept'}") from None
    except Cancelled:
        raise Cancelled(f"stopped; {told('') or 'nothing was kept'}") from None
    except DesaltError as error:
        if words := told("once that is mended, --resume goes on"):
            raise DesaltError(f"{error}; {words}") from None
        raise
