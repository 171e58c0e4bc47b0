"""Opens whatever a user names as a source."""

import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from threading import Event
from urllib.parse import unquote

from ...errors import DesaltError, UsageError
from ..address import is_url
from ..limits import check_header, refuse_raw
from ..stacks import RAW_SUFFIXES, kind_of
from .base import Source, SourceInfo
from .camera_source import CameraSource
from .cameras import VIRTUAL_CAMERA, CameraMode
from .images import ImageRun, images_in, is_image, matches, videos_in
from .network import open_url
from .pipe import PipeSource
from .video_file import VideoFile

__all__ = ["Source", "SourceInfo", "is_path", "may_be_live", "open_source"]

_CAMERA = re.compile(r"camera(?::(\d+))?")


def open_source(
    name: str | Path, camera_mode: CameraMode | None = None, cancel: Event | None = None
) -> Source:
    """Open `name`, or raise `DesaltError`. A `Path` is always a file, even one called `demo`.

    Setting `cancel` ends a wait for a camera, a server or a pipe, with `Cancelled`.
    The mode's rate also serves a run of images.
    """
    mode, cancel = camera_mode or CameraMode(), cancel or Event()
    if isinstance(name, Path) or is_path(name):
        try:
            return _open_path(Path(name), mode, cancel)
        except OSError as error:
            raise DesaltError(f"cannot read {name}: {error.strerror}") from None
    if name.startswith(VIRTUAL_CAMERA):
        raise UsageError(f"{name} is an output, as in: desalt clean camera -o {name}")
    if name == "demo":
        return VideoFile.at(Path(str(files("desalt.assets") / "demo.mp4")), "demo")
    if name == "-":
        return PipeSource(None, cancel)
    if camera := _CAMERA.fullmatch(name):
        return CameraSource(int(camera[1]) if camera[1] else None, mode, cancel)
    if name.lower().startswith("file://"):
        return open_source(
            Path(re.sub(r"^/(?=\w:)", "", unquote(name[len("file://") :]))), mode, cancel
        )
    return open_url(name, cancel, mode.insecure)


def is_path(name: str) -> bool:
    """Whether `name` means a file, a folder or a pattern."""
    return name not in ("demo", "-") and not (may_be_live(name) or name.startswith(VIRTUAL_CAMERA))


def may_be_live(name: object) -> bool:
    return isinstance(name, str) and bool(_CAMERA.fullmatch(name) or is_url(name))


def _open_path(path: Path, mode: CameraMode, cancel: Event) -> Source:
    if path.is_fifo():
        return PipeSource(path, cancel)
    if path.is_char_device():
        raise DesaltError(f"{path} is a device: name a camera as `desalt cameras` lists it")
    if path.is_dir():
        if not (paths := images_in(path)):
            _check_not_raw(path.iterdir())
            videos = videos_in(path)
            mend = f"name one video, such as {videos[0]}" if videos else "nor any video"
            raise DesaltError(f"{path} holds no images{':' if videos else ','} {mend}")
    elif path.exists():
        _check_not_raw([path])
        if not kind_of(path):
            return VideoFile.at(path)
        paths = [path]
    elif not (paths := matches(path)):
        raise DesaltError(f"there is no file {path}")
    elif not (paths := [each for each in paths if is_image(each)]):
        raise DesaltError(f"{path} matches no images: name one video")
    run = ImageRun(str(path), paths, mode.rate)
    if path.is_dir() and (videos := videos_in(path)):
        pattern = path / f"*{videos[0].suffix}"
        run.note(f"only the images in {path} are read: for its videos, name {pattern}")
    return run


def _check_not_raw(paths: Iterable[Path]) -> None:
    for path in paths:
        if path.suffix.lower() in RAW_SUFFIXES:
            refuse_raw(path, path.suffix[1:].upper())
        if path.suffix.lower() == ".dcm":
            check_header(path, str(path))
