"""Runs one filter on one damaged clip, and measures the result."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from statistics import median
from time import perf_counter

import numpy as np
from desalt.filters import metrics
from desalt.filters.noise import damage
from desalt.filters.picture import Picture
from desalt.filters.registry import lookup

from ..frame import Frame
from ..media.pixels.convert import to_rgb
from ..stream.effort import BEST
from ..stream.processor import Processor
from ..stream.settings import Settings
from .clips import Clip
from .plan import Case


@dataclass(frozen=True)
class Score:
    """One filter's result on one damaged clip: a row of the CSV and JSON, with public names."""

    source: str
    filter: str
    noise: str
    series: str
    amount: float
    frames: int
    psnr_noisy: float
    psnr: float
    mse: float
    rmse: float
    mae: float
    ssim: float
    uqi: float
    ief: float
    samples: int
    noisy_samples: int
    restored_exactly: int
    attenuated: int
    true_modified: int
    ms_per_frame: float
    reconstruction: bool


def damaged(clip: Clip, case: Case, seed: int) -> Iterator[Frame]:
    """What the filters get: the clip's own damaged frames, or its clean ones with noise added."""
    for frame in clip.damaged or clip.frames:
        if not clip.damaged:  # added noise lies on whole frames, whatever the source's fields
            frame = replace(frame, properties=replace(frame.properties, fields="progressive"))
        yield frame.with_picture(damage(frame.picture, case.noises, seed, frame.index))


def score(
    clip: Clip, case: Case, seed: int, label: str, settings: Settings
) -> tuple[Score, Picture]:
    """The score, and the last restored picture."""
    # Making the noise twice is quick, and keeps no frames in memory.
    outputs = _timed(Processor(settings.at(BEST)), damaged(clip, case, seed))
    measures = metrics.picture_mse, metrics.picture_mae, metrics.picture_ssim, metrics.picture_uqi
    errors, counts, times = [], [], []
    frames = zip(clip.frames, damaged(clip, case, seed), outputs, strict=True)
    for frame, given, (output, seconds) in frames:
        clean, noisy = frame.picture, to_rgb(given).picture
        restored = to_rgb(given.with_picture(output)).picture
        errors.append([metrics.picture_mse(clean, noisy), *(m(clean, restored) for m in measures)])
        counts.append(astuple(metrics.picture_counts(clean, noisy, restored)))
        times.append(seconds)
    mse_noisy, mse, mae, ssim, uqi = np.mean(errors, axis=0).tolist()
    noisy_samples, restored_exactly, attenuated, true_modified = np.sum(counts, axis=0).tolist()
    return Score(
        source=clip.label,
        filter=label,
        noise=str(case),
        series=case.series,
        amount=case.amount,
        frames=len(times),
        psnr_noisy=metrics.decibels(mse_noisy, restored.peak),
        psnr=metrics.decibels(mse, restored.peak),
        mse=mse,
        rmse=mse**0.5,
        mae=mae,
        ssim=ssim,
        uqi=uqi,
        ief=metrics.enhancement(mse_noisy, mse),
        samples=len(times) * sum(plane.size for plane in restored.planes),
        noisy_samples=noisy_samples,
        restored_exactly=restored_exactly,
        attenuated=attenuated,
        true_modified=true_modified,
        ms_per_frame=1000 * median(times),
        reconstruction=lookup(settings.filter).reconstruction,
    ), restored


def _timed(processor: Processor, frames: Iterator[Frame]) -> Iterator[tuple[Picture, float]]:
    """Each restored picture, with the seconds that the filter spent to finish it."""
    spent = 0.0
    for number, frame in enumerate(frames):
        if number == 0:  # a rehearsal, which compiles the kernels
            processor.push(frame)
            processor.flush()
            processor.reset()
        finished = processor.push(frame)
        spent += processor.filter_seconds
        if finished:
            yield from ((each.restored.picture, spent / len(finished)) for each in finished)
            spent = 0.0
    began, finished = perf_counter(), processor.flush()
    spent += perf_counter() - began
    yield from ((each.restored.picture, spent / len(finished)) for each in finished)
