"""Tells whether `--resume` may pass over an output that is there."""

from pathlib import Path

from desalt.filters.plugins.loading import is_file

from ...errors import DesaltError
from ...media.write.record import records_in
from ..options import ExportOptions
from .work import Storage, Work


def is_finished(work: Work, options: ExportOptions) -> bool:
    """An output has its name only when it is whole, but it may be of another source or settings.

    Raises if that shows, unless it may be overwritten. Only a video can prove that it is right.
    """
    output = _last_file(work)
    if output is None or not output.is_file() or any(map(output.samefile, work.source.files)):
        return False
    others = [work.task.log, work.task.masks and work.task.masks.output]
    if any(each and not each.exists() and "%" not in each.name for each in others):
        return False
    fault, made_at = None, output.stat().st_mtime
    if any(each.stat().st_mtime > made_at for each in work.source.files):
        fault = "the source has changed since it was made"
    elif newer := [each for each in _settings_files(work) if each.stat().st_mtime > made_at]:
        fault = f"{newer[0]} has changed since it was made"
    elif work.storage is not Storage.VIDEO:
        return not options.overwrite
    elif not (made := [record.split(" ", 2)[-1] for record in records_in(output)]):
        fault = "desalt has left no record in it"
    elif (asked := work.encoding.record.split(" ", 2)[-1]) not in made:
        fault = f"it was made with {made[-1]}, and not {asked}"
    if fault and not options.overwrite:
        raise DesaltError(f"{output} exists, but {fault}: choose another name, or add --overwrite")
    return not fault


def _settings_files(work: Work) -> list[Path]:
    """The output's record has only their names."""
    settings = work.settings
    code = Path(settings.filter).expanduser() if is_file(settings.filter) else None
    return [e for e in (settings.defects_path, settings.edits_path, code) if e and e.is_file()]


def _last_file(work: Work) -> Path | None:
    """A file that the job would make; None if it would make one that is not there."""
    task, naming = work.task, work.naming
    if not (naming and task.output):
        return task.output
    if naming.numbered:
        return task.output.with_name(naming.name("", 1))
    present = [task.output / name for name in naming.known if (task.output / name).exists()]
    is_part = work.content.trimmed or work.part.end is not None
    return present[-1] if present and (is_part or len(present) == len(naming.known)) else None
