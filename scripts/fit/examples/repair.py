"""Clips with every kind of damage that the repair network takes, and with none."""

from dataclasses import dataclass

import av
import cv2
import numpy as np
from desalt.filters.auto.repair.views import RepairMode
from desalt.filters.noise import Noise, damage
from desalt.filters.picture import Array, Picture, to_picture
from numpy.random import Generator

from ..scenes import log_uniform, to_bytes
from . import faults, lookalikes
from .dirt import blotches, dirt
from .files import FileFormat
from .footage import Footage, at_night, blurred, each, measurements, sharpened, with_grain

SHAPE, FRAMES = (128, 160), 8
UNDAMAGED = "undamaged"
_LOOKALIKES = {"flight": lookalikes.particles, "moire": lookalikes.moire}
"""Undamaged, and for the decision alone: a repair network sees too little to know them."""
FILM = ("dust", "blotches", "scratches", "blocks")
"""What only `dust` repairs."""

SHARES = {
    UNDAMAGED: 27,
    "dust": 38,
    "smeared impulses": 19,
    "hot pixels": 13,
    "photographs": 3,
    "radiation hits": 6,
    "dropouts": 10,
    "sparklies": 4,
    "sparkle": 1,
    "dark dots": 0.5,
    "rows": 2.5,
    "scratches": 5,
    "blocks": 3,
    "left specks": 1,
    "measurements": 9,
    "plane by plane": 3,
}
_KINDS = dict.fromkeys(("dropouts", "sparklies", "rows"), "dashes")
_KINDS |= {"sparkle": "radiation hits", "dark dots": "hot pixels", "left specks": UNDAMAGED}
_KINDS["blotches"] = "dust"
_LOSSY = dict.fromkeys(("smeared impulses", "radiation hits", "sparklies"), 0.8)
_LOSSY |= {"hot pixels": 0.4, "dark dots": 0.7}
_COARSE = {UNDAMAGED: 0.2, "dust": 0.15, "dropouts": 0.06, "scratches": 0.08}
_ENLARGED = {UNDAMAGED: 0.12, "dust": 0.15, "dropouts": 0.3, "scratches": 0.1}


@dataclass(frozen=True)
class TrainingClip:
    truth: list[Picture]
    spoilt: list[Picture]
    """With the damage, but before any codec."""
    given: list[Picture]
    kind: str
    mode: RepairMode
    stills: bool = False
    """Whether each picture stands alone."""


def case(rng: Generator, footage: Footage, name: str = "") -> TrainingClip:
    shares = np.array(list(SHARES.values()))
    name = name or str(rng.choice(list(SHARES), p=shares / shares.sum()))
    special = {"measurements": _measured, "photographs": _photographed, "plane by plane": _added}
    name, lookalike = (UNDAMAGED, _LOOKALIKES[name]) if name in _LOOKALIKES else (name, None)
    surprising = 0.45 if name in (UNDAMAGED, *FILM) else 0.1
    footage = Footage(footage.material, surprising=surprising, lookalike=lookalike)
    return special.get(name, _filmed)(rng, footage, name)


def _filmed(rng: Generator, footage: Footage, name: str) -> TrainingClip:
    coarse = rng.random() < _COARSE.get(name, 0)
    chance = {UNDAMAGED: 0.85 if coarse else 0.6, "left specks": 0, "dropouts": 0.35}.get(
        name, 0.15
    )
    dust = name in FILM or rng.random() < chance
    mode = RepairMode(
        dust, dust and (name == "scratches" or rng.random() < 0.85), shrunk=4 if coarse else 1
    )
    zoom = np.ones(2) if coarse else _zoom(rng, name)
    shape = tuple(int(n) // 2 * 2 for n in SHAPE / zoom)
    rows = 2 if rng.random() < 0.1 else 1  # as in one field
    tricky, source = rng.choice([0.2, 0.7]) if name == UNDAMAGED else 0.22, "small" * coarse
    clean = footage.clip(rng, FRAMES + 1, (rows * shape[0], shape[1]), tricky, source)[:, ::rows]
    if name == UNDAMAGED and rng.random() < 0.05:  # combed
        clean[:-1, 1::2] = clean[1:, 1::2].copy()
    clean = _look(rng, np.ascontiguousarray(clean[:-1]), name, mode)
    truth, spoilt = _spoil(rng, clean.clip(0, 255), name, footage)
    if shape != SHAPE:
        methods = [cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_LANCZOS4, cv2.INTER_AREA]
        method = rng.choice(methods, p=[0.25, 0.55, 0.1, 0.1])
        truth, spoilt = (
            each(
                lambda f: cv2.resize(f, SHAPE[::-1], interpolation=method),
                np.asarray(frames, np.float32),
            )
            for frames in (truth, spoilt)
        )
    if rng.random() < (0.15 if dust else 0.06):
        seed = rng.integers(1 << 30)
        truth, spoilt = (sharpened(np.random.default_rng(seed), f) for f in (truth, spoilt))
    repeats = rng.random() < (0.1 if name == "dust" else 0.03)
    if repeats:
        shown = np.asarray(np.arange(FRAMES) * rng.uniform(0.55, 0.85) + rng.random(), np.int32)
        truth, spoilt = truth[shown], spoilt[shown]
    lossy = 0 if coarse else 0.9 if repeats else _LOSSY.get(name, 0.35)
    form = FileFormat.draw(
        rng, lossy, 0.45 if name == "smeared impulses" and shape == SHAPE else 0.25
    )
    stills = not dust and rng.random() < (0.15 if name == UNDAMAGED else 0.04)
    return _filed(form, truth, spoilt, _KINDS.get(name, name), mode, stills)


def _filed(
    form: FileFormat, truth: Array, spoilt: Array, kind: str, mode: RepairMode, stills: bool
) -> TrainingClip:
    before = form.pictures(spoilt)
    given = form.pictures(spoilt, encoded=True) if form.codec else before
    if kind == UNDAMAGED:
        return TrainingClip(given, given, given, kind, mode, stills)
    return TrainingClip(form.pictures(truth), before, given, kind, mode, stills)


def _zoom(rng: Generator, name: str) -> Array:
    """Down and across. A deinterlacer doubles the rows."""
    if rng.random() < _ENLARGED.get(name, 0):
        zoom = log_uniform(rng, 1.3, 4.2)
        return np.array([zoom * (2 if zoom < 2.4 and rng.random() < 0.3 else 1), zoom])
    if rng.random() < (0.55 if name == "smeared impulses" else 0.05):
        sizes = [rng.uniform(0.6, 0.95), rng.uniform(1.1, 2.3), 1.5, 2]
        return np.full(2, rng.choice(sizes, p=[0.2, 0.5, 0.2, 0.1]))
    return np.ones(2)


def _look(rng: Generator, clean: Array, name: str, mode: RepairMode) -> Array:
    """As film, tape, a dim camera or a GIF would show it."""
    filmic = name in ("dust", "blotches", "scratches", "left specks", "dropouts") or (
        mode.dust and name == UNDAMAGED
    )
    if filmic and not mode.coarse and rng.random() < 0.6:
        clean = blurred(clean, rng.uniform(0.4, 1.2), rng.uniform(0.3, 1))
    if filmic and rng.random() < 0.2:  # a faded print
        clean = clean * np.float32(rng.uniform(0.4, 0.8)) + np.float32(rng.uniform(0, 45))
    if rng.random() < (0.65 if filmic else 0.35 if name == UNDAMAGED else 0.2):
        sigma = rng.uniform(1, 7) if filmic else log_uniform(rng, 1.5, 28)
        clean = with_grain(rng, clean, sigma / (3 if mode.coarse else 1))
    if rng.random() < {"dark dots": 0.85, "hot pixels": 0.08, UNDAMAGED: 0.04}.get(name, 0):
        clean = at_night(rng, clean)
    if name == UNDAMAGED and rng.random() < 0.1:  # white in each plane of 4:2:0
        luma = rng.normal(0, sigma := rng.uniform(6, 26), (*clean.shape[:3], 1))
        chroma = rng.normal(0, 2 * sigma * rng.random(), clean[:, ::2, ::2].shape)
        chroma -= chroma.mean(-1, keepdims=True)
        clean = (clean + luma + chroma.repeat(2, 1).repeat(2, 2)).astype(np.float32)
    if name == UNDAMAGED and rng.random() < 0.04:
        frames = (av.VideoFrame.from_ndarray(f).reformat(format="rgb8") for f in to_bytes(clean))
        clean = np.array([frame.to_ndarray(format="rgb24") for frame in frames], np.float32)
    return clean


def _spoil(rng: Generator, clean: Array, name: str, footage: Footage) -> tuple[Array, Array]:
    if name in ("hot pixels", "radiation hits"):
        camera, charge = (
            faults.CameraModel(rng),
            faults.hot_sites if name == "hot pixels" else faults.hits,
        )
        return camera.shoot(clean), camera.shoot(clean, charge(rng, clean))
    if name == UNDAMAGED:
        return (faults.CameraModel(rng).shoot(clean) if rng.random() < 0.12 else clean,) * 2
    if name == "left specks":
        return (dirt(rng, clean, footage.material, smallest=6),) * 2
    spoil = {
        "smeared impulses": faults.impulses,
        "dropouts": faults.dropouts,
        "sparklies": faults.sparklies,
        "sparkle": faults.sparkle,
        "dark dots": faults.dark_dots,
        "rows": faults.noisy_rows,
        "blotches": lambda rng, frames: blotches(rng, frames, footage.material),
        "dust": lambda rng, frames: dirt(rng, frames, footage.material),
        "scratches": faults.scratches,
        "blocks": faults.blocks,
    }[name]
    spoilt = spoil(rng, clean)
    if name == "scratches" and rng.random() < 0.25:
        spoilt = dirt(rng, np.asarray(spoilt, np.float32), footage.material)
    if name == "smeared impulses" and rng.random() < 0.08:  # grain on top
        grain = rng.normal(0, rng.uniform(2, 9), clean.shape)
        return (clean + grain).clip(0, 255), (spoilt + grain).clip(0, 255)
    return clean, spoilt


def _photographed(rng: Generator, footage: Footage, name: str) -> TrainingClip:
    """Parts of large photographs, whose lens is softer than their pixels, of which few are hot."""
    light = np.vstack([footage.clip(rng, 2, SHAPE, tricky=0.5) for _ in range(FRAMES // 2)])
    light = blurred(light, log_uniform(rng, 0.7, 3)) * rng.uniform(0.3, 1)
    light = with_grain(rng, light, rng.uniform(0.5, 4)).clip(0, 255)
    sites = rng.random(light.shape[:3]) < log_uniform(rng, 1e-4, 1e-3)
    camera, form = (
        faults.CameraModel(rng, in_a_photograph=True),
        FileFormat.draw(rng, 0.5, mjpeg=0.85),
    )
    spoilt = camera.shoot(light, sites * rng.uniform(40, 200, sites.shape))
    return _filed(form, camera.shoot(light), spoilt, "hot pixels", RepairMode(), stills=True)


def _added(rng: Generator, footage: Footage, name: str) -> TrainingClip:
    """Dashes as `--noise` lays them on, in each plane apart."""
    form, seed = FileFormat.draw(rng, lossy=0), int(rng.integers(1 << 30))
    truth = form.pictures(footage.clip(rng, FRAMES, SHAPE, tricky=0.15))
    noise = Noise("streak", log_uniform(rng, 0.002, 0.06))
    given = [damage(each, [noise], seed, number) for number, each in enumerate(truth)]
    return TrainingClip(truth, given, given, "dashes", RepairMode(dust=rng.random() < 0.2))


def _measured(rng: Generator, footage: Footage, name: str) -> TrainingClip:
    stills = rng.random() < 0.6
    takes = [
        footage.clip(rng, FRAMES // (1 + 3 * stills), SHAPE, 0.1) for _ in range(1 + 3 * stills)
    ]
    truth = np.vstack([measurements(rng, take) for take in takes])
    kind = str(rng.choice(["hot pixels", "radiation hits", UNDAMAGED], p=[0.45, 0.4, 0.15]))
    charges = np.vstack([_charge(rng, take, kind) for take in np.split(truth, len(takes))])
    truths, given = (
        [to_picture(np.asarray(frame.clip(0, 65535), np.uint16)) for frame in frames]
        for frames in (truth, truth + charges)
    )
    return TrainingClip(
        truths, given, given, kind, RepairMode(dust=not stills and rng.random() < 0.15), stills
    )


def _charge(rng: Generator, truth: Array, kind: str) -> Array:
    strength = np.median(truth) ** 0.5 * log_uniform(rng, 0.15, 5)
    if rng.random() < 0.45:  # far above even the brightest lines
        strength = (np.quantile(truth, 0.98) - truth.min()) * log_uniform(rng, 0.004, 0.1)
    if kind == "hot pixels":
        charge = faults.hot_sites(rng, truth, strength)
        return charge + faults.warm_sites(rng, truth) if rng.random() < 0.3 else charge
    return faults.hits(rng, truth, strength, tracks=45) if kind != UNDAMAGED else 0 * truth
