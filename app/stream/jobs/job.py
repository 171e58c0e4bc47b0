"""A file's export as a job: its segments are kept as they are done, so that it can go on."""

import pickle
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from math import ceil
from pathlib import Path
from secrets import token_hex
from time import monotonic, sleep

from desalt.filters.plugins.loading import is_file

from ...errors import DesaltError
from ...media.write.formats import MOV, MP4, format_of
from ...media.write.target import check_output, writing
from ..options import ExportOptions
from ..pipeline import REPORT_SECONDS, Controls, Pipeline
from ..record.outputs import Outputs
from ..report import Tally
from .cluster import Cluster
from .finished import is_finished
from .folder import JobFolder
from .identity import difference, identity_of
from .join import intact, join
from .journal import Journal, Keeping
from .pool import Pool
from .receipt import Receipt
from .work import Storage, Work
from .worker import Brief, frames_so_far

Run = tuple[int, int | None]
"""The first and the last of some segments in a row. None goes on to the source's end."""


class Job:
    """A new job in one process writes its outputs directly. Any other joins them from pieces."""

    def __init__(
        self, work: Work, options: ExportOptions, tally: Tally, controls: Controls
    ) -> None:
        self._work, self._options, self._tally, self._controls = work, options, tally, controls
        self._done: dict[int, int] = {}
        """How many frames each segment that is done has."""
        self._last: int | None = None
        self._checked, self._is_resumed = 0.0, False
        self._pipeline: Pipeline | None = None
        self.folder: JobFolder | None = None

    @property
    def kept(self) -> Path | None:
        """Where the work so far is, after a stop."""
        partial = self._pipeline.partial if self._pipeline else None
        has_segments = self._done or self._is_resumed
        return partial or (self.folder.path if self.folder and has_segments else None)

    def stopped(self) -> JobFolder | None:
        """The stopped job that this one would go on with. Raises if there is only another."""
        found = [each for each in JobFolder.find(self._work.task) if each.identity]
        now = self._identity()
        differences = [difference(each.identity or {}, now) for each in found]
        if found and None not in differences:
            raise DesaltError(
                f"cannot resume {self._work.task.output}: {differences[0]}. Run it as it was, "
                f"or delete {found[0].path} to start again"
            )
        return found[differences.index(None)] if found else None

    def run(self) -> None:
        work, options, task = self._work, self._options, self._work.task
        stopped = self.stopped() if options.resume else None
        if options.resume and not stopped and is_finished(work, options):
            self._tally.skipped = True
        else:
            if not options.resume and any(each.segments() for each in JobFolder.find(task)):
                self._tally.note(f"{task.output} starts again: --resume would have gone on")
            with self._in_its_folder(stopped) as folder:
                self._resume(folder) if stopped else self._make(folder, options.overwrite)
        self._remove_others()

    @contextmanager
    def _in_its_folder(self, stopped: JobFolder | None) -> Iterator[JobFolder]:
        """The folder stays only after a stop that has kept something."""
        made, self._is_resumed = self._make_folder(), bool(stopped)
        try:
            self.folder = folder = stopped or JobFolder.create(self._work.task, self._identity())
            folder.lock()
            try:
                yield folder
            except BaseException:
                if not (self._pipeline and self._pipeline.partial):
                    self._tally.kept = sum(self._done.values()) * folder.path.exists()
                if not self.kept:
                    folder.remove()
                raise
            finally:
                folder.unlock()
            folder.remove(with_partials=True)
        finally:
            if made:
                with suppress(OSError):  # unless it is empty
                    made.rmdir()

    def _resume(self, folder: JobFolder) -> None:
        output, overwrite = self._work.task.output, self._options.overwrite
        assert output
        if folder.has_published(output):
            self._tally.skipped = True
            return
        if not self._work.naming:
            check_output(output, overwrite)
        folder.drop_unlisted(self._work.task)
        self._take_up(folder)
        # If it stopped as its outputs got their names, some images or the log are in place.
        self._make(folder, overwrite or folder.publishing)

    def _make(self, folder: JobFolder, overwrite: bool) -> None:
        work, shared = self._work, self._may_share_out()
        direct = not (self._done or shared) and self._outlasts_a_kill()
        content = work.content if direct else replace(work.content, model=work.model)
        outputs = Outputs(work.task, work.source, content, work.encoding, overwrite)
        self._tally.listen(outputs.notes)
        try:
            folder.own(outputs.partials, direct)
            if not direct:
                self._make_pieces(folder, shared)
                self._join(folder, outputs)
                return
        except BaseException:
            outputs.abandon()
            with suppress(DesaltError):
                folder.drop_partials()
            raise
        keeping = Keeping(folder.path, work.spools, self._commit, self._tally.heard, folder.publish)
        journal = Journal(outputs, work.part, keeping)
        self._pipeline = Pipeline(
            work.source, work.part, work.settings, journal, self._tally, self._controls
        )
        self._pipeline.watch()

    def _join(self, folder: JobFolder, outputs: Outputs) -> None:
        self._tally.stage = "joining"
        join(self._work, folder, outputs, self._check)
        outputs.close()
        outputs.sync()  # before the pieces are deleted
        folder.publish()
        outputs.finish()
        self._controls.progress(self._tally.progress())

    def _take_up(self, folder: JobFolder) -> None:
        needed = set()
        self._tally.stage = "checking what was done"
        self._controls.report(self._tally)
        for receipt in intact(self._work, folder):
            needed.add(receipt.spool)
            if self._work.storage is not Storage.REPAIRS:
                needed.add(receipt.piece)
            self._count(receipt)
            self._tally.take(receipt.findings, receipt.notes)
            self._check()
        self._tally.resumed, self._tally.stage = self._tally.statistics.frames, ""
        folder.tidy(needed)

    def _make_pieces(self, folder: JobFolder, shared: bool) -> None:
        work, tally = self._work, self._tally
        end = work.source.info.end_before(work.part.end)
        tally.expected = None if end is None else ceil((end - work.part.start) * work.part.rate)
        if shared:
            self._share_out(folder)
            return
        work.source.seeks_exactly()  # if it does not, it now knows to read from its start
        for first, last in self._runs(longest=None):
            work.clean(first, last, folder.path, self._commit, tally, self._controls)

    def _share_out(self, folder: JobFolder) -> None:
        run = folder.path / f"run-{token_hex(4)}"
        brief = Brief.of(self._work, self._options.camera_mode, run)
        with writing(folder.path):
            run.mkdir()
        try:
            with closing(self._workers(brief)) as workers:
                self._tally.listen(workers.notes)
                packed = pickle.dumps(brief)
                waiting = [workers.submit(packed, *each) for each in self._runs(longest=1)]
                while waiting:
                    sleep(REPORT_SECONDS)
                    workers.look()
                    for future in [each for each in waiting if each.done()]:
                        waiting.remove(future)
                        for receipt in map(Receipt.parse, workers.result(future)):
                            self._commit(receipt)
                            self._tally.take(receipt.findings, receipt.notes)
                    self._tally.under_way = frames_so_far(run, set(self._done))
                    self._controls.report(self._tally)
        finally:
            self._tally.under_way = 0
            shutil.rmtree(run, ignore_errors=True)

    def _workers(self, brief: Brief) -> Pool | Cluster:
        if not self._options.cluster:
            return Pool(self._options.workers)
        files = self._work.source.files
        needed = [path.absolute() for path in files[:1] if self._work.task.source != "demo"]
        needed += [Path(brief.filter)] * is_file(brief.filter)
        return Cluster(self._options.cluster, [*needed, brief.run.parent])

    def _runs(self, longest: int | None) -> list[Run]:
        """What is left to do. The last has no end, since a source may be longer than it says."""
        part = self._work.part
        first, end = part.segment_at(part.start), self._work.source.info.end_before(part.end)
        final = first if end is None else part.segment_at(end - 1 / part.rate)
        if self._last is not None:
            final = self._last
        elif self._done:
            final = max(final, max(self._done) + 1)
        runs: list[Run] = []
        for segment in range(first, final + 1):
            if segment not in self._done:
                follows = runs and longest is None and runs[-1][1] == segment - 1
                start = runs.pop()[0] if follows else segment
                runs.append((start, None if segment == final else segment))
        return runs

    def _may_share_out(self) -> bool:
        source = self._work.source
        if not self._options.shared_out:
            return False
        if source.info.end_before(self._work.part.end) is None or not source.seeks_exactly():
            self._tally.note(f"{source.info.label} must be read in order, so no worker can help")
            return False
        return True

    def _outlasts_a_kill(self) -> bool:
        """An MP4 with subtitles or chapters is unreadable until it is closed."""
        work = self._work
        if work.storage is not Storage.VIDEO or work.source.tracks.only_audio:
            return True
        is_short = self._runs(longest=1)[1:] == [] and work.source.info.duration is not None
        return is_short or format_of(work.task.output, work.encoding) not in (MP4, MOV)

    def _commit(self, receipt: Receipt) -> None:
        assert self.folder
        self.folder.add(receipt)
        self._count(receipt)

    def _count(self, receipt: Receipt) -> None:
        self._done[receipt.segment] = len(receipt.findings)
        self._last = receipt.segment if receipt.is_last else self._last

    def _check(self) -> None:
        if monotonic() > self._checked + REPORT_SECONDS:
            self._checked = monotonic()
            self._controls.report(self._tally)

    def _identity(self) -> dict[str, str]:
        work = self._work
        try:
            return identity_of(work.source, work.settings, self._options, work.part)
        except OSError as error:
            raise DesaltError(f"cannot read {error.filename}: {error.strerror}") from None

    def _make_folder(self) -> Path | None:
        """Images go into a folder, which holds the job's too. Returns it if it is new."""
        task = self._work.task
        assert task.output
        folder = task.output if task.into_folder else task.output.parent
        if not self._work.naming or folder.exists():
            return None
        with writing(folder):
            folder.mkdir(parents=True)
        return folder

    def _remove_others(self) -> None:
        """Earlier tries at this same job are of no more use."""
        for other in JobFolder.find(self._work.task):
            with suppress(DesaltError):
                if other.identity is None or not difference(other.identity, self._identity()):
                    other.lock()
                    other.remove()
