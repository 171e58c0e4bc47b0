"""Works out from the names that a user gave which source goes to which output."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from pathlib import Path

from ..errors import DesaltError, UsageError
from ..frame import Frame
from ..media.address import without_password
from ..media.read.base import Source
from ..media.read.images import NUMBER, ImageRun, is_image, matches, natural_order
from ..media.read.source import is_path
from ..media.send.targets import is_live_target, label_of
from ..media.stacks import expanded
from ..media.tracks import describe
from ..media.write.encoders import Encoding
from ..media.write.formats import BY_SUFFIX, format_of
from ..media.write.image_output import ImageFile, ImageFolder
from ..media.write.output import Output
from ..media.write.target import cannot_write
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


def plan(sources: Sequence[Name], output: Name, encoding: Encoding) -> list[Task]:
    """One task for each source, or one for all if they are images and the output is one clip."""
    sources = [each for source in sources for each in _expanded(source)]
    if not sources or not str(output):
        raise UsageError("name a source and an output, as in: desalt clean in.mp4 -o out.mp4")
    if is_live_target(output):
        if len(sources) > 1 or encoding.codec or encoding.lossless:
            raise UsageError(
                f"{label_of(str(output))} takes one source, and no --codec or --lossless"
            )
        return [Task(sources[0], None, live_output=str(output))]
    path = None if output == "-" else Path(output)
    if path is None or not _is_folder(str(output), path, sources):
        format_of(path, encoding)
        if len(sources) == 1:
            return [Task(sources[0], path)]
        if all(_is_file_name(source) and is_image(Path(source)) for source in sources):
            return [Task(tuple(natural_order(map(Path, sources))), path)]
        raise UsageError(f"{len(sources)} sources need a folder to go to, as in: -o cleaned/")
    spared = tuple(Path(source) for source in sources if _is_file_name(source))
    tasks = [_into(path, source, len(sources) == 1, encoding, spared) for source in sources]
    claimed: dict[Path | None, Task] = {}
    for task in tasks:
        if (other := claimed.setdefault(task.output, task)) is not task:
            raise UsageError(f"{other.label} and {task.label} would both become {task.output}")
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None
    return tasks


def open_output(
    task: Task, source: Source, content: Content, encoding: Encoding, overwrite: bool
) -> Output:
    if task.live_output:
        return Sender.of(task.live_output, source, encoding.quality)
    path, inputs = task.output, [*source.files, *task.spared]
    if path and task.into_folder and isinstance(source, ImageRun):
        return _same_names(path, source, content, encoding, overwrite, inputs)
    if path is None or format_of(path, encoding).muxer:
        return VideoOutput(path, encoding, content, overwrite, inputs)
    output: Output
    if NUMBER.search(path.name):
        output = _numbered(path, encoding, overwrite, inputs)
    else:
        output = ImageFile(path, encoding, overwrite, inputs, expected_frames(content))
    if streams := source.tracks.streams:
        lost = ", ".join(describe(stream, track) for track, stream in streams.items())
        output.note(f"not kept in images: {lost}")
    return output


def expected_frames(content: Content) -> int | None:
    info = content.info
    ends = [content.end, None if info.duration is None else info.start + info.duration]
    known: list[Fraction] = [end for end in ends if end is not None]
    return ceil((min(known) - info.start) * info.rate) if known else None


def _numbered(pattern: Path, encoding: Encoding, overwrite: bool, inputs: list[Path]) -> Output:
    before, digits, after = NUMBER.split(pattern.name, maxsplit=1)

    def name_of(frame: Frame, number: int) -> str:
        return f"{before}{number:0{int(digits or 1)}d}{after}"

    taken = [path.name for path in matches(pattern)]
    return ImageFolder(pattern.parent, name_of, encoding, overwrite, inputs, taken)


def _same_names(
    folder: Path,
    source: ImageRun,
    content: Content,
    encoding: Encoding,
    overwrite: bool,
    inputs: list[Path],
) -> Output:
    names = {path: _writable_name(path, encoding) for path in source.files}
    if len(set(names.values())) < len(names):
        raise DesaltError(f"two images would get one name: number them, as in {folder}/%04d.png")

    def name_of(frame: Frame, number: int) -> str:
        assert frame.origin
        return names[frame.origin.path]

    def count_from(frame: Frame) -> int:
        assert frame.origin
        left = (expected_frames(content) or 0) + round(content.info.start * content.info.rate)
        return min(frame.origin.count or left, left - frame.index)

    return ImageFolder(folder, name_of, encoding, overwrite, inputs, names.values(), count_from)


def _expanded(source: Name) -> list[Name]:
    """The videos that a pattern matches, since not every shell expands one."""
    if _is_file_name(source) and not os.path.lexists(source):
        found = matches(Path(source))
        if found and not any(map(is_image, found)):
            return [*found]
    return [source]


def _is_file_name(source: Name) -> bool:
    return isinstance(source, Path) or is_path(source)


def _is_run(source: Name) -> bool:
    if not _is_file_name(source):
        return False
    return os.path.isdir(source) or (not os.path.lexists(source) and bool(matches(Path(source))))  # noqa: PTH112


def _is_folder(typed: str, path: Path, sources: Sequence[Name]) -> bool:
    if typed.endswith(_SEPARATORS) or os.path.isdir(path):  # noqa: PTH112
        return True
    return not path.suffix and (len(sources) > 1 or _is_run(sources[0]))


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
