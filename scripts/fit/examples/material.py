"""The real things that examples are made of. A part of each kind is held out, for scoring only."""

import gzip
import itertools
import json
import pickle
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import av
import cv2
import numpy as np
from desalt.filters.picture import Array

from .surprises import surprises

_RUNS, _RUN_FRAMES, _MOST_FRAMES = 4, 25, 360
# Shrinking a clip by at least a fifth hides its own codec. The small runs are as the repair
# network sees a frame at its coarser sizes.
_SIDES = {"shrunk": 400, "small": 150}
_LEAST_SHRINK, _NATIVE = 0.8, (400, 560)
_ONE_HELD_OUT_IN = 7

Thing = TypeVar("Thing")


@dataclass(frozen=True)
class Material:
    runs: dict[str, list[Array]]
    """RGB frames: of clips that are shrunk, small or native, and of photos."""
    surprises: dict[str, list[Array]]
    """For each run of a clip: the places that pass for dirt."""
    outlines: dict[str, list[Array]]
    """Of real dust, dirt and hairs, by kind, as rows of (x, y)."""
    spots: list[Array]
    """What real dirt has added to a print."""
    noises: list[Array]
    """What a real camera has added to its frames."""

    @classmethod
    def load(cls, data: Path, cache: Path, held_out: bool) -> "Material":
        """`data` has the folders `train` and `train-more`, as docs/fitting.md describes them."""
        more, folder = data / "train-more", cache / "material"
        if not (folder / "spots.pickle").exists():
            _prepare(data, folder)

        def share(things: list[Thing]) -> list[Thing]:
            cut = len(things) - max(len(things) // _ONE_HELD_OUT_IN, 1)
            return things[cut:] if held_out else things[:cut]

        runs: dict[str, list[Array]] = {}
        surprising: dict[str, list[Array]] = {}
        for path in sorted(folder.glob("*/*.npy")):
            if _is_held_out(path.stem) == held_out:
                source, run = path.parent.name, np.load(path, mmap_mode="r").view(np.ndarray)
                runs.setdefault(source, []).append(run)
                if source != "photos":
                    surprising.setdefault(source, []).append(_surprises_of(run, path))
        outlines: dict[str, list[Array]] = {}
        for each in share(json.loads(gzip.decompress((more / "outlines.json.gz").read_bytes()))):
            outlines.setdefault(each["kind"], []).append(np.array(each["points"], np.float32))
        noises = [
            _rgb(path).astype(np.float32) - _rgb(Path(str(path).replace("noisy", "clean")))
            for path in share(sorted((more / "night").glob("*-noisy.png")))
        ]
        spots = share(pickle.loads((folder / "spots.pickle").read_bytes()))
        return cls(runs, surprising, outlines, spots, noises)


def _surprises_of(run: Array, path: Path) -> Array:
    stored = path.with_suffix(".surprises")
    if not stored.exists():
        stored.write_bytes(pickle.dumps(surprises(run)))
    return np.asarray(pickle.loads(stored.read_bytes()))


def _is_held_out(name: str) -> bool:
    """By the first word of a file's name, which the clips of one scene share."""
    return zlib.crc32(name.split("-")[0].encode()) % _ONE_HELD_OUT_IN == 0


def _read(path: Path, flags: int) -> Array:
    image = cv2.imread(str(path), flags)
    assert image is not None, f"cannot read {path}"
    return image


def _rgb(path: Path) -> Array:
    return cv2.cvtColor(_read(path, cv2.IMREAD_COLOR), cv2.COLOR_BGR2RGB)


def _prepare(data: Path, folder: Path) -> None:
    more = data / "train-more"
    for source in *_SIDES, "native", "photos":
        (folder / source).mkdir(parents=True, exist_ok=True)
    for video in sorted((data / "train").iterdir()):
        _store_runs(video, folder)
    for path in sorted([*(more / "photos").iterdir(), *(more / "screens").iterdir()]):
        np.save(folder / "photos" / path.stem, _rgb(path)[np.newaxis])
    film = [_read(path, 0) for path in sorted((more / "film-1906-quake").iterdir())]
    spots = [spot for n in range(2, len(film) - 2) for spot in _lifted(film[n - 2 : n + 3])]
    (folder / "spots.pickle").write_bytes(pickle.dumps(spots))


def _store_runs(video: Path, folder: Path) -> None:
    try:
        with av.open(str(video)) as container:
            count = sum(1 for packet in container.demux(video=0) if packet.size)
    except (av.FFmpegError, IndexError):
        count = 0
    if count < _RUN_FRAMES:
        print(f"Skipped {video.name}: it is no video of {_RUN_FRAMES} frames or more")
        return
    gap = max(_RUN_FRAMES, min(count, _MOST_FRAMES) // _RUNS)
    with av.open(str(video)) as container:
        frames = container.decode(video=0)
        for number in range(min(_RUNS, count // gap)):
            run, name = (
                list(itertools.islice(frames, gap - _RUN_FRAMES, gap)),
                f"{video.stem}-{number}",
            )
            if len(run) < _RUN_FRAMES:
                return
            for source, side in _SIDES.items():
                np.save(folder / source / name, [_shrunk(frame, side) for frame in run])
            if number == 0:
                top, left = np.maximum(np.subtract((run[0].height, run[0].width), _NATIVE), 0) // 2
                pictures = (frame.to_ndarray(format="rgb24")[top:, left:] for frame in run)
                np.save(folder / "native" / name, [p[: _NATIVE[0], : _NATIVE[1]] for p in pictures])


def _shrunk(frame: av.VideoFrame, side: int) -> Array:
    zoom = min(_LEAST_SHRINK, side / min(frame.height, frame.width))
    size: dict[str, Any] = {"width": int(frame.width * zoom), "height": int(frame.height * zoom)}
    return frame.to_ndarray(format="rgb24", interpolation="LANCZOS", **size)


def _lifted(frames: list[Array]) -> list[Array]:
    """The middle frame's spots: what stands well outside the four others, moved onto it."""
    now, search = frames[2].astype(np.float32), cv2.DISOpticalFlow.create(1)
    places, moved = np.dstack(list(np.indices(now.shape, np.float32)[::-1])), []
    for other in frames[:2] + frames[3:]:
        first, second = cv2.medianBlur(frames[2], 5), cv2.medianBlur(other, 5)
        flow = search.calc(first, second, None)  # type: ignore[call-overload]  # None is allowed
        other = cv2.remap(  # type: ignore[call-overload]  # the stubs demand a second map
            np.asarray(other, np.float32),
            places + flow,
            None,
            cv2.INTER_CUBIC,
            None,
            cv2.BORDER_REFLECT,
        )
        moved.append(other + cv2.GaussianBlur((now - other).clip(-15, 15), (0, 0), 20))
    least, low, high, most = np.sort(moved, axis=0)
    change, doubt = now - (low + high) / 2, cv2.blur(most - least, (7, 7)) + 2
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(
        np.asarray(np.abs(change) > 0.7 * doubt, np.uint8)
    )
    spots = []
    for number, (x, y, width, height, _) in enumerate(boxes[1:], 1):
        box = np.s_[max(y - 4, 0) : y + height + 4, max(x - 4, 0) : x + width + 4]
        inside = labels[box] == number
        if (np.abs(change[box]) - np.maximum(2 * doubt[box], 14))[inside].max() > 0:
            soft = cv2.GaussianBlur(
                cv2.dilate(np.asarray(inside, np.float32), np.ones((3, 3))), (0, 0), 0.8
            )
            spots.append(change[box] * soft)
    return spots
