"""Says beforehand what an export will lose and cost, by trying it in a scratch folder."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from ...errors import DesaltError
from ...inspection.estimate import Estimate, estimate
from ...media.read.source import open_source
from ...media.write.encoders import FFV1
from ...media.write.formats import choose, format_of
from ...stream.export import export
from ...stream.settings import Settings
from .job import Export

_TRIAL_SECONDS = 0.001  # the first frame alone
_CONTROLS = {
    "with no --codec": "with the automatic codec",
    "--codec": "the codec",
    "--lossless": "Lossless",
}


@dataclass(frozen=True)
class Forecast:
    losses: tuple[str, ...] = ()
    refusal: str = ""
    """Why it cannot be written at all."""


def forecast(job: Export, cancel: Event) -> Forecast:
    options = replace(job.options, start=None, duration=_TRIAL_SECONDS)
    settings, encoding = Settings.parse("none", noises=job.edits.noises), options.encoding
    with TemporaryDirectory(prefix="desalt-") as scratch:
        trial = replace(job, path=Path(scratch, "out" + job.path.suffix * (job.numbered is None)))
        try:
            notes = export(job.source, trial.output, settings, options, cancel=cancel).foretold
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
    return Forecast(tuple(notes))


def cost(job: Export, cancel: Event) -> Estimate | None:
    """None where it cannot be told. `forecast` gives any reason."""
    options, name = job.options, job.output.removeprefix(str(job.path.parent))
    with suppress(DesaltError), open_source(job.source, options.camera_mode, cancel) as source:
        part = options.start, options.duration
        return estimate(source, name, Settings.of_edits(job.edits), options.encoding, part, cancel)
    return None


def _for_dialog(refusal: str) -> str:
    """With the dialog's words for the command line's flags."""
    for flag, control in _CONTROLS.items():
        refusal = refusal.replace(flag, control)
    return refusal
