"""Examples for the learned stage: damaged clips, as the real dense stage leaves them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np
from desalt.filters.auto.budget import Budget
from desalt.filters.auto.canvas import Canvas
from desalt.filters.auto.dense.stage import DenseStage
from desalt.filters.auto.draft import Draft
from desalt.filters.auto.learned.features import Views, features, views_of
from desalt.filters.auto.learned.history import LOOKAHEAD, History
from desalt.filters.auto.learned.outputs import KINDS
from desalt.filters.auto.motion.search import Motion
from desalt.filters.auto.packing import PACKED, PHASES, pack, windows
from desalt.filters.auto.yuv import Planes, to_420
from desalt.filters.picture import Array, Picture, to_picture
from numpy.random import Generator

from ..scenes import log_uniform
from . import faults
from .files import Format
from .footage import Footage, at_night, blurred, each, measurements, sharpened, with_grain

SHAPE = 128, 160
ANSWERS = PACKED + PHASES + 2
"""An example is the features and then the change, the damage, the specks and the kind."""
UNDAMAGED = -1

SHARES = {
    "undamaged": 22,
    "smeared impulses": 24,
    "hot pixels": 8,
    "photographs": 10,
    "radiation hits": 5,
    "dropouts": 6,
    "sparklies": 4,
    "sparkle": 2,
    "dark dots": 1.5,
    "rows": 3,
    "dust": 12,
    "scratches": 10,
    "blocks": 3,
    "left specks": 1,
    "measurements": 14,
}
FILM_SHARES = {
    "undamaged": 16,
    "dust": 30,
    "dropouts": 17,
    "scratches": 13,
    "smeared impulses": 7,
    "blocks": 4,
    "hot pixels": 3,
    "radiation hits": 3,
    "sparklies": 3,
    "sparkle": 3,
    "rows": 1,
}
"""For the network that only `dust` uses."""
_KINDS = dict.fromkeys(("dropouts", "sparklies", "rows"), "dashes")
_KINDS |= {"sparkle": "dust", "dark dots": "hot pixels"}
_FILM = ("dust", "scratches", "blocks")
_OFTEN_STILL = ("measurements", "hot pixels", "dark dots", "dropouts", "undamaged")
# In levels: damage that changes anything, and damage that shows.
FAINT, _VISIBLE = 2.5, 9
CORNER = np.zeros((1, 2), np.int64)


@dataclass(frozen=True)
class Case:
    truth: list[Picture]
    spoilt: list[Picture]
    """With the damage, but before any codec."""
    given: list[Picture]
    kind: str
    dust: bool


def examples(rng: Generator, footage: Footage, film: bool = False) -> Iterator[Array]:
    """A few frames of one new clip. Stills and first frames are among them."""
    shares = FILM_SHARES if film else SHARES
    name = str(rng.choice(list(shares), p=np.divide(list(shares.values()), sum(shares.values()))))
    count = int(rng.integers(6, 14 if name == "hot pixels" else 9))
    make = {"measurements": _measured, "photographs": _photographed}.get(name, _filmed)
    case = make(rng, footage, name, count)
    case = replace(case, dust=True) if film else case
    stills = 0.9 if name in _OFTEN_STILL and not film else 0.3
    chosen = {n for n, share in enumerate((stills, 0.25)) if rng.random() < share}
    chosen |= set(rng.choice(range(2, count), 1 if name == "measurements" else 4, False).tolist())
    chosen = chosen if len(case.given) > 1 else {0}
    hurried = rng.random() < 0.15
    dense = DenseStage(case.given[0], 1, Budget.of(case.given[0], "best"))
    drafts = [dense.restore(picture) for picture in case.given]
    history, movers = History(case.dust), [Motion(*SHAPE, hurried).moved for _ in range(2)]
    for number, draft in enumerate(drafts):
        moment = history.advance(draft, drafts[number + 1 :][:LOOKAHEAD])
        if number in chosen and not draft.graphics:
            views = views_of(moment, movers)
            truth, spoilt = (drawn(each[number], draft) for each in (case.truth, case.spoilt))
            answers = _answers(views, truth, spoilt, case.kind)
            yield np.float16(np.vstack([features(views, CORNER, SHAPE)[0], answers]))


def drawn(picture: Picture, like: Draft) -> Planes:
    return to_420(tuple(map(Canvas.drawn, picture.planes, like.scales)), picture.colour)


def difference(planes: Planes, base: Planes) -> Array:
    packed = np.empty((1, PACKED, SHAPE[0] // 2, SHAPE[1] // 2), np.float32)
    pack(windows(planes, CORNER, SHAPE), windows(base, CORNER, SHAPE), packed, 0)
    return packed[0]


def _answers(views: Views, truth: Planes, spoilt: Planes, kind: str) -> Array:
    """Away from the damage nothing is to change, whatever a codec has done there."""
    damage, error = np.abs(difference(spoilt, truth)), difference(truth, views.now)
    touched = np.abs(difference(views.seen, views.now))
    near = cv2.dilate(
        np.uint8(np.maximum(damage, touched).max(0) > FAINT), np.ones((3, 3), np.uint8)
    )
    shows = np.logical_and(*(_with_chroma(each) > _VISIBLE for each in (damage, np.abs(error))))
    answers = np.zeros((ANSWERS, *near.shape), np.float32)
    if kind in KINDS:
        answers[:PACKED], answers[PACKED : PACKED + PHASES] = error * near, shows
        answers[-1] = KINDS.index(kind)
    else:
        answers[:PACKED] = difference(views.seen, views.now)
        answers[-2], answers[-1] = shows.any(0) * (kind == "left specks"), UNDAMAGED
    return answers


def _with_chroma(sizes: Array) -> Array:
    return np.maximum(sizes[:PHASES], sizes[PHASES:].max(0))


def _filmed(rng: Generator, footage: Footage, name: str, count: int) -> Case:
    dust = name in _FILM or (
        name != "left specks" and rng.random() < (0.45 if name == "undamaged" else 0.12)
    )
    zoom = 1.0
    if rng.random() < {"smeared impulses": 0.38}.get(name, 0.06):
        zoom = rng.choice(
            [rng.uniform(0.6, 0.95), rng.uniform(1.1, 2.3), 1.5, 2], p=[0.2, 0.5, 0.2, 0.1]
        )
    shape = tuple(int(size / zoom) // 2 * 2 for size in SHAPE)
    rows = 2 if rng.random() < (0.25 if name == "undamaged" else 0.04) else 1  # as in one field
    tricky = 0.6 if name == "undamaged" else 0.2
    clean = footage.clip(rng, count, (rows * shape[0], shape[1]), tricky)[:, ::rows].copy()
    filmic = name in ("dust", "scratches", "left specks", "dropouts") or (
        dust and name == "undamaged"
    )
    if filmic and rng.random() < 0.65:
        clean = blurred(clean, rng.uniform(0.4, 1.2), rng.uniform(0.3, 0.9))
    if rng.random() < (0.7 if filmic else 0.45 if name == "undamaged" else 0.2):
        clean = with_grain(rng, clean, rng.uniform(1, 8) if filmic else log_uniform(rng, 1.5, 28))
    if rng.random() < {"dark dots": 0.85, "hot pixels": 0.1, "undamaged": 0.05}.get(name, 0):
        clean = at_night(rng, clean)
    truth, spoilt = _spoil(rng, clean.clip(0, 255), name)
    if zoom != 1:
        method = rng.choice(
            [cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_LANCZOS4, cv2.INTER_AREA],
            p=[0.25, 0.45, 0.15, 0.15],
        )
        truth, spoilt = (
            each(lambda f: cv2.resize(f, SHAPE[::-1], interpolation=method), np.float32(frames))
            for frames in (truth, spoilt)
        )
    if rng.random() < 0.06:
        seed = rng.integers(1 << 30)
        truth, spoilt = (sharpened(np.random.default_rng(seed), f) for f in (truth, spoilt))
    repeats = rng.random() < (0.25 if name == "dust" else 0.04)
    if repeats:
        shown = np.int32(np.arange(count) * rng.uniform(0.45, 0.85) + rng.random())
        truth, spoilt = truth[shown], spoilt[shown]
    lossy = {"smeared impulses": 0.8, "hot pixels": 0.7, "radiation hits": 0.8, "sparklies": 0.8}
    lossy["dark dots"] = 0.7
    mjpeg = 0.45 if name == "smeared impulses" and zoom == 1 else 0.25
    form = Format.draw(rng, 0.9 if repeats else lossy.get(name, 0.35), mjpeg)
    kind = _KINDS.get(name, name)
    return Case(
        form.pictures(truth), form.pictures(spoilt), form.pictures(spoilt, True), kind, dust
    )


def _spoil(rng: Generator, clean: Array, name: str) -> tuple[Array, Array]:
    if name in ("hot pixels", "radiation hits"):
        camera, charge = (
            faults.Camera(rng),
            faults.hot_sites if name == "hot pixels" else faults.hits,
        )
        return camera.shoot(clean), camera.shoot(clean, charge(rng, clean))
    if name == "undamaged":
        return (faults.Camera(rng).shoot(clean) if rng.random() < 0.15 else clean,) * 2
    if name == "left specks":
        return clean, faults.dirt(rng, clean, smallest=2.5)
    spoilt = {
        "smeared impulses": faults.impulses,
        "dropouts": faults.dropouts,
        "sparklies": faults.sparklies,
        "sparkle": faults.sparkle,
        "dark dots": faults.dark_dots,
        "rows": faults.noisy_rows,
        "dust": faults.dirt,
        "scratches": faults.scratches,
        "blocks": faults.blocks,
    }[name](rng, clean)
    if name in _FILM and rng.random() < 0.12:
        spoilt = rng.choice([faults.dirt, faults.scratches])(rng, spoilt)
    if name == "smeared impulses" and rng.random() < 0.08:  # grain on top
        grain = rng.normal(0, rng.uniform(2, 9), clean.shape)
        return (clean + grain).clip(0, 255), (spoilt + grain).clip(0, 255)
    return clean, spoilt


def _photographed(rng: Generator, footage: Footage, name: str, count: int) -> Case:
    """Part of a large photograph, whose lens is softer than its pixels, of which few are hot."""
    light = blurred(footage.clip(rng, 2, SHAPE, tricky=0.5)[:1], log_uniform(rng, 0.7, 3))
    light = with_grain(rng, light * rng.uniform(0.3, 1), rng.uniform(0.5, 4)).clip(0, 255)
    kind = str(rng.choice(["hot pixels", "undamaged"], p=[0.7, 0.3]))
    sites = (rng.random(light.shape[:3]) < log_uniform(rng, 3e-4, 2e-3)) & (kind in KINDS)
    camera, form = faults.Camera(rng, in_a_photograph=True), Format.draw(rng, 0.5, mjpeg=0.85)
    truth = camera.shoot(light)
    spoilt = camera.shoot(light, sites * rng.uniform(40, 200, sites.shape))
    return Case(
        form.pictures(truth), form.pictures(spoilt), form.pictures(spoilt, True), kind, False
    )


def _measured(rng: Generator, footage: Footage, name: str, count: int) -> Case:
    truth = measurements(rng, footage.clip(rng, 4, SHAPE, tricky=0.1).repeat(2, 0)[:count])
    truth = np.pad(truth, [(0, count - len(truth)), (0, 0), (0, 0)], "reflect")
    kind = str(rng.choice(["hot pixels", "radiation hits", "undamaged"], p=[0.4, 0.35, 0.25]))
    strength, charge = np.median(truth) ** 0.5 * log_uniform(rng, 0.15, 5), 0
    if rng.random() < 0.4:  # far above even the brightest lines
        strength = (np.quantile(truth, 0.98) - truth.min()) * log_uniform(rng, 0.004, 0.04)
    if kind == "hot pixels":
        charge = faults.hot_sites(rng, truth, strength)
    elif kind == "radiation hits":
        charge = faults.hits(rng, truth, strength, tracks=45)
    truths, given = (
        [to_picture(np.uint16(frame.clip(0, 65535))) for frame in frames]
        for frames in (truth, truth + charge)
    )
    return Case(truths, given, given, kind, rng.random() < 0.1)
