"""Works out from the names that a user gave which source goes to which output."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path
from threading import Event

from ..errors import DesaltError, UsageError
from ..frame import Frame
from ..media.address import without_password
from ..media.read.base import Source
from ..media.read.cameras import CameraMode
from ..media.read.images import (
    NUMBER,
    ImageRun,
    images_in,
    is_image,
    matches,
    natural_order,
    videos_in,
)
from ..media.read.source import is_path, open_source
from ..media.send.targets import is_live_target, label_of
from ..media.stacks import expanded
from ..media.tracks import describe
from ..media.write.encoders import Encoding
from ..media.write.formats import BY_SUFFIX, format_of
from ..media.write.image_output import ImageFile, ImageFolder, Naming
from ..media.write.output import Output
from ..media.write.target import writing
from ..media.write.video_output import Content, VideoOutput
from .sender import Sender

Name = str | Path
_SEPARATORS = (os.sep, os.altsep or os.sep)


@dataclass(frozen=True)
class Task:
    source: Name | tuple[Path, ...]
    """Several paths are the frames of one clip."""
    output: Path | None
    """None is standard output."""
    into_folder: bool = False
    """`output` is a folder, for a run of images that each keep their name."""
    spared: tuple[Path, ...] = ()
    """The inputs of all the tasks in one call, none of which may be overwritten."""
    live_output: str | None = None
    """A virtual camera or a stream, in place of `output`."""
    masks: "Task | None" = None
    log: Path | None = None

    def absolute(self) -> "Task":
        """For a process in another working folder."""
        source = self.source
        if isinstance(source, tuple):
            source = tuple(path.absolute() for path in source)
        elif _is_file_name(source):
            source = Path(source).absolute()
        return replace(
            self, source=source, output=self.output and self.output.absolute(), spared=()
        )

    def size(self) -> int:
        """The source's bytes, as far as they are known without opening it."""
        with suppress(OSError, DesaltError):
            if not isinstance(self.source, tuple) and _is_file_name(self.source):
                path = Path(self.source)
                files = images_in(path) if path.is_dir() else matches(path) or [path]
                return sum(each.stat().st_size for each in files)
        return 0

    @property
    def output_label(self) -> str:
        return (
            label_of(self.live_output)
            if self.live_output
            else str(self.output or "standard output")
        )

    @property
    def label(self) -> str:
        if isinstance(self.source, tuple):
            return f"{self.source[0]} and {len(self.source) - 1} more"
        return without_password(str(self.source))


def plan(
    sources: Sequence[Name],
    output: Name,
    encoding: Encoding,
    masks: Name | None = None,
    log: Name | None = None,
) -> list[Task]:
    """One task for each source, or one for all if they are images and the output is one clip."""
    tasks = _tasks(sources, output, encoding)
    if len(tasks) > 1:
        for flag, name in ("--masks", masks), ("--log", log):
            if name and not _is_folder(str(name), Path(name), sources):
                raise UsageError(f"with many sources {flag} names a folder: {flag} {flag[2:]}/")
    if masks:
        if masks == "-" or is_live_target(masks):
            raise UsageError("--masks names a file or a folder, as in --masks masks.mkv")
        pairs = zip(tasks, _tasks(sources, masks, Encoding(lossless=True)), strict=False)
        tasks = [replace(task, masks=its_masks) for task, its_masks in pairs]
    if log:
        tasks = [replace(task, log=_log_of(task, log, len(tasks) > 1)) for task in tasks]
    claimed: dict[str, Task] = {}
    for task in tasks:
        for path in filter(
            None, (task.output, task.masks.output if task.masks else None, task.log)
        ):
            if other := claimed.get(os.path.realpath(path)):
                if other is task:
                    raise UsageError(f"{path} is named twice: each output needs a name of its own")
                raise UsageError(f"{other.label} and {task.label} would both become {path}")
            claimed[os.path.realpath(path)] = task
    return tasks


def expand(source: Name) -> list[Name]:
    """The videos in a folder that has no images, or those that a pattern matches."""
    if not _is_file_name(source):
        return [source]
    path = Path(source)
    if os.path.isdir(path):  # noqa: PTH112
        with suppress(DesaltError):
            return [*([] if images_in(path) else videos_in(path))] or [source]
    elif not os.path.lexists(source):  # not every shell expands a pattern
        found = matches(path)
        if found and not any(map(is_image, found)):
            return [*found]
    return [source]


def open_task(task: Task, mode: CameraMode, cancel: Event) -> Source:
    if isinstance(task.source, tuple):
        return ImageRun(task.label, list(task.source), mode.rate)
    return open_source(task.source, mode, cancel)


def open_output(
    task: Task, source: Source, content: Content, encoding: Encoding, overwrite: bool
) -> Output:
    if task.live_output:
        return Sender.of(task.live_output, source, encoding.quality)
    path, inputs = task.output, [*source.files, *task.spared]
    output: Output
    if path and (naming := naming_of(task, source, content, encoding)):
        output = ImageFolder(
            path.parent if naming.numbered else path, naming, encoding, overwrite, inputs
        )
    elif path is None or format_of(path, encoding).muxer:
        return VideoOutput(path, encoding, content, overwrite, inputs)
    else:
        output = ImageFile(path, encoding, overwrite, inputs, expected_frames(content))
    if streams := source.tracks.streams:
        lost = ", ".join(describe(stream, track) for track, stream in streams.items())
        output.note(f"not kept in images: {lost}")
    return output


def naming_of(task: Task, source: Source, content: Content, encoding: Encoding) -> Naming | None:
    """How the output's images are named, if it is a folder of them."""
    path = task.output
    if path and task.into_folder and isinstance(source, ImageRun):
        return _same_names(path, source, content, encoding)
    if path and NUMBER.search(path.name) and not format_of(path, encoding).muxer:
        before, digits, after = NUMBER.split(path.name, maxsplit=1)
        taken = [each.name for each in matches(path)]
        return Naming(
            lambda _, number: f"{before}{number:0{int(digits or 1)}d}{after}", taken, True
        )
    return None


def expected_frames(content: Content) -> int | None:
    info = content.info
    end = info.end_before(content.end)
    return None if end is None else ceil((end - info.start) * info.rate)


def _tasks(named: Sequence[Name], output: Name, encoding: Encoding) -> list[Task]:
    sources = [each for source in named for each in expand(source)]
    if not sources or not str(output):
        raise UsageError("name a source and an output, as in: desalt clean in.mp4 -o out.mp4")
    if is_live_target(output):
        if len(sources) > 1 or encoding.codec or encoding.lossless:
            label = label_of(str(output))
            raise UsageError(f"{label} takes one source, and no --codec or --lossless")
        return [Task(sources[0], None, live_output=str(output))]
    path = None if output == "-" else Path(output)
    if path is None or not _is_folder(str(output), path, named):
        format_of(path, encoding)
        if len(sources) == 1:
            return [Task(sources[0], path)]
        if all(_is_file_name(source) and is_image(Path(source)) for source in sources):
            return [Task(tuple(natural_order(map(Path, sources))), path)]
        raise UsageError(f"{len(sources)} sources need a folder to go to, as in: -o cleaned/")
    spared = tuple(Path(source) for source in sources if _is_file_name(source))
    _make(path)
    return [_into(path, source, len(sources) == 1, encoding, spared) for source in sources]


def _log_of(task: Task, log: Name, is_batch: bool) -> Path:
    path = Path(log)
    if is_batch or _is_folder(str(log), path):
        _make(path)
        return path / f"{task.output.name if task.output else 'video'}.csv"
    if path.suffix.lower() != ".csv":
        raise UsageError(f"--log writes a table: end its name in .csv, as in {path.stem}.csv")
    return path


def _make(folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


def _same_names(folder: Path, source: ImageRun, content: Content, encoding: Encoding) -> Naming:
    names = {path.name: _writable_name(path, encoding) for path in source.files}
    if len(set(names.values())) < len(source.files):
        raise DesaltError(f"two images would get one name: number them, as in {folder}/%04d.png")

    def count_from(frame: Frame) -> int:
        assert frame.origin
        left = (expected_frames(content) or 0) + round(content.info.start * content.info.rate)
        return min(frame.origin.count or left, left - frame.index)

    return Naming(lambda name, _: names[name], names.values(), count_from=count_from)


def _is_file_name(source: Name) -> bool:
    return isinstance(source, Path) or is_path(source)


def _is_run(source: Name) -> bool:
    if not _is_file_name(source):
        return False
    return os.path.isdir(source) or (not os.path.lexists(source) and bool(matches(Path(source))))  # noqa: PTH112


def _is_folder(typed: str, path: Path, sources: Sequence[Name] = ()) -> bool:
    if typed.endswith(_SEPARATORS) or os.path.isdir(path):  # noqa: PTH112
        return True
    return not path.suffix and (len(sources) > 1 or any(map(_is_run, sources)))


def _into(
    folder: Path, source: Name, alone: bool, encoding: Encoding, spared: tuple[Path, ...]
) -> Task:
    if _is_run(source):
        home = Path(source) if Path(source).is_dir() else Path(source).parent
        return Task(source, folder if alone else folder / home.resolve().name, True, spared)
    if _is_file_name(source):
        name = _writable_name(Path(source), encoding)
    else:
        stem = Path(without_password(str(source)).partition("?")[0]).stem
        name = _writable_name(Path(re.sub(r"\W+", "-", stem).strip("-") or "video"), encoding)
    return Task(source, folder / name, False, spared)


def _writable_name(source: Path, encoding: Encoding) -> str:
    """Its own name, with another suffix if we cannot write its kind as asked."""
    source = expanded(source)
    format = BY_SUFFIX.get(source.suffix.lower())
    if format and (format.lossless or not encoding.lossless):
        return source.name
    return source.stem + (".png" if is_image(source) else ".mkv" if encoding.lossless else ".mp4")
