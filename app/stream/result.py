"""A frame's steps before and after the filter, and the result that comes of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from desalt.filters.metrics import marked_share, picture_psnr
from desalt.filters.noise import damage
from desalt.filters.picture import Array, Picture
from desalt.filters.stage import NoiseEstimate, Restored

from ..edits.corrections import Mend, corrected, in_frame
from ..errors import DesaltError
from ..frame import Frame
from .colour import quick_rgb
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Result:
    """One moment of the source at each step. The three frames share one layout.

    With no added noise, `noisy` is `original` and there is no PSNR.
    """

    original: Frame
    noisy: Frame
    restored: Frame
    noise: NoiseEstimate | None
    filter_seconds: float
    psnr_noisy: float | None
    psnr_restored: float | None
    repaired_share: float
    masks: tuple[Array, ...] = ()
    """For each plane, the samples that were repaired. Removing grain does not count."""
    filtered: Restored | None = None
    """What the filter gave, before any correction."""


class Prepared(NamedTuple):
    original: Frame
    noisy: Frame
    mapped: Picture
    """What the filter gets: the noisy picture, without the defects of the map."""


def prepare(frame: Frame, settings: Settings) -> Prepared:
    """Add the noise, and apply the defect map."""
    original = noisy = frame
    size = frame.picture.width, frame.picture.height
    if settings.corrections and settings.corrected_size not in (None, size):
        raise DesaltError(
            "the edits are for {}x{} pictures, and this one is {}x{}: they belong to another "
            "source".format(*settings.corrected_size or (), *size)
        )
    if settings.noises:
        original = quick_rgb(frame)
        damaged = damage(original.picture, settings.noises, settings.seed, frame.index)
        noisy = original.with_picture(damaged)
    if settings.defects is None:
        return Prepared(original, noisy, noisy.picture)
    try:
        mapped = settings.defects.repair(noisy.picture, bool(frame.properties.mosaic))
    except ValueError as error:
        raise DesaltError(str(error)) from None
    return Prepared(original, noisy, mapped)


def is_mended(frame: Frame, settings: Settings) -> bool:
    return any(isinstance(each, Mend) for each in in_frame(settings.corrections, frame.index))


def finish(
    given: Prepared,
    filtered: Restored,
    around: Sequence[Picture],
    settings: Settings,
    seconds: float,
) -> Result:
    """Correct what the filter gave, and measure it. A mend draws on the pictures `around`."""
    original, noisy, _ = given
    picture, added = filtered.picture, noisy is not original
    if corrections := in_frame(settings.corrections, noisy.index):
        mosaic = bool(noisy.properties.mosaic)
        picture = corrected(picture, noisy.picture, around, corrections, mosaic)
    masks = _repaired(given, filtered, picture, bool(settings.params.get("degrain")))
    return Result(
        original=original,
        noisy=noisy,
        restored=noisy.with_picture(picture),
        noise=filtered.noise,
        filter_seconds=seconds,
        psnr_noisy=picture_psnr(original.picture, noisy.picture) if added else None,
        psnr_restored=picture_psnr(original.picture, picture) if added else None,
        repaired_share=marked_share(masks),
        masks=masks,
        filtered=filtered,
    )


def recorrected(result: Result, around: Sequence[Frame], settings: Settings) -> Result:
    """The result under other corrections, without filtering again."""
    assert result.filtered
    given = prepare(result.noisy, replace(settings, noises=()))._replace(original=result.original)
    pictures = [prepare(each, settings).mapped for each in around]
    return finish(given, result.filtered, pictures, settings, result.filter_seconds)


def _repaired(
    given: Prepared, filtered: Restored, final: Picture, degrained: bool
) -> tuple[Array, ...]:
    noisy = given.noisy.picture
    if not (degrained and filtered.masks):
        return _differences(noisy, final)
    masks = filtered.masks
    if given.mapped is not noisy:
        masks = tuple(map(np.logical_or, masks, _differences(noisy, given.mapped)))
    if final is not filtered.picture:  # a mend counts, and what is kept does not
        masks = tuple(map(np.logical_or, masks, _differences(filtered.picture, final)))
        masks = tuple(map(np.logical_and, masks, _differences(noisy, final)))
    return masks


def _differences(before: Picture, after: Picture) -> tuple[Array, ...]:
    return tuple(map(np.not_equal, before.planes, after.planes))
