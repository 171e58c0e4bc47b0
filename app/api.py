"""The one public function of the application."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from .errors import DesaltError
from .times import seconds

Name = str | PathLike[str]


def clean(
    source: Name | Iterable[Name],
    output: Name,
    *,
    filter: str | Callable[..., Any] | None = None,
    params: Mapping[str, bool | int | float | str] | None = None,
    degrain: bool | float = False,
    device: str | None = None,
    noise: str | Iterable[str] = (),
    seed: int = 0,
    defects: Name | None = None,
    edits: Name | None = None,
    start: float | str | None = None,
    duration: float | str | None = None,
    codec: str | None = None,
    quality: int | None = None,
    lossless: bool = False,
    overwrite: bool = False,
    size: str | None = None,
    rate: float | str | None = None,
    insecure: bool = False,
    resume: bool = False,
    workers: int = 1,
    cluster: str | None = None,
    log: Name | None = None,
    masks: Name | None = None,
) -> dict[str, Any]:
    """Do what `desalt clean` does, and return what its `--json` prints.

    Each keyword is the option of that name, and `params` is `--set`. It prints nothing: what could
    not be kept is under `["files"][n]["notes"]`. A failure raises `DesaltError`, once the other
    sources are done.

        clean("tape.mov", "clean.mp4", filter="median", params={"size": 5})
    """
    # Imported here so that importing this package, as the window does, stays quick.
    from .media.read.cameras import CameraMode
    from .media.write.encoders import Encoding
    from .stream.batch import Batch
    from .stream.destination import plan
    from .stream.export import ExportOptions
    from .stream.settings import Settings

    noises = [noise] if isinstance(noise, str) else noise
    settings = Settings.parse(filter or None, (), noises, seed, _path(defects), _path(edits))
    encoding = Encoding(codec, quality, lossless)
    span = seconds(start, "start"), seconds(duration, "duration")
    mode = CameraMode.parse(size, rate, insecure)
    table, shown = (_named(name) if name else None for name in (log, masks))
    options = ExportOptions(
        encoding, overwrite, *span, mode, resume, workers, cluster, table, shown
    )
    flags: dict[str, float | str | None] = {"degrain": float(degrain), "device": device}
    params = {key: value for key, value in flags.items() if value} | dict(params or {})
    batch = Batch(settings.with_params(**params), options)
    sources = [source] if isinstance(source, str | PathLike) else source
    for task in plan([_named(each) for each in sources], _named(output), encoding, shown, table):
        batch.clean(task)
    if len(batch.errors) > 1:
        raise DesaltError("\n".join(map(str, batch.errors)))
    if batch.errors:
        raise batch.errors[0]
    return batch.summary()


def _path(name: Name | None) -> Path | None:
    return Path(name) if name else None


def _named(name: Name) -> str | Path:
    return name if isinstance(name, str) else Path(name)
