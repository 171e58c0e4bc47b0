"""Runs one filter on one damaged clip, and measures the result."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from statistics import median

import numpy as np
from desalt.filters import metrics
from desalt.filters.noise import damage
from desalt.filters.picture import Picture
from desalt.filters.registry import lookup
from desalt.filters.timing import timed

from ..stream.settings import Settings
from .clips import Clip
from .plan import Case


@dataclass(frozen=True)
class Score:
    """A row of the CSV and of the JSON. Its fields' names are public."""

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


def damaged(clip: Clip, case: Case, seed: int) -> Iterator[Picture]:
    return (damage(frame.picture, case.noises, seed, frame.index) for frame in clip.frames)


def score(
    clip: Clip, case: Case, seed: int, label: str, settings: Settings
) -> tuple[Score, Picture]:
    """The score, and the last restored picture."""
    # Making the noise twice is quick, and keeps no frames in memory.
    inputs, noisy_pictures = damaged(clip, case, seed), damaged(clip, case, seed)
    outputs = timed(lookup(settings.filter).start(settings.at("best").params), inputs)
    measures = metrics.picture_mse, metrics.picture_mae, metrics.picture_ssim, metrics.picture_uqi
    errors, counts, times = [], [], []
    for frame, noisy, (restored, seconds) in zip(clip.frames, noisy_pictures, outputs, strict=True):
        clean = frame.picture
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
    ), restored
