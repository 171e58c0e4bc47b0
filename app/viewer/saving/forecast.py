"""Says beforehand what an export will lose, by exporting its first frames to a scratch folder."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from ...errors import DesaltError
from ...media.read.source import open_source
from ...media.write.encoders import FFV1
from ...media.write.formats import choose, format_of
from ...stream.export import export
from ...stream.settings import Settings
from .exports import Export

_TRIAL_SECONDS = 0.001  # the first frame alone


@dataclass(frozen=True)
class Forecast:
    losses: tuple[str, ...] = ()
    refusal: str = ""
    """Why it cannot be written at all."""


def forecast(job: Export, cancel: Event) -> Forecast:
    options = replace(job.options, start=None, duration=_TRIAL_SECONDS)
    settings, encoding = Settings("none", noises=job.settings.noises), options.encoding
    with TemporaryDirectory(prefix="desalt-") as scratch:
        trial = replace(job, path=Path(scratch, "out" + job.path.suffix * (job.numbered is None)))
        try:
            notes = export(job.source, trial.output, settings, options, cancel=cancel).notes
            written = next(each for each in Path(scratch).rglob("*") if each.is_file())
            format = format_of(written, encoding)
            if not (encoding.lossless or (format.lossless and not format.muxer)):
                opening = open_source(job.source, options.camera_mode, cancel)
                with opening as source, closing(source.frames()) as frames:
                    encoder = choose(format, encoding, next(frames)).encoder
                if encoder is not FFV1:
                    notes.insert(0, f"{encoder.title} is lossy: every sample may change a little")
        except DesaltError as error:
            return Forecast(refusal=_for_dialog(str(error).replace(str(trial.path), job.path.name)))
    return Forecast(tuple(map(_for_dialog, notes)))


def _for_dialog(note: str) -> str:
    """What will be, in place of what was; and the dialog's words for the command line's flags."""
    for said, meant in (
        (" was ", " will be "),
        (" were ", " will be "),
        ("with no --codec", "with the automatic codec"),
        ("--codec", "the codec"),
        ("--lossless", "Lossless"),
    ):
        note = note.replace(said, meant)
    return note
