"""A filter with a memory, and what a file holds, for comparing one run with another."""

import shutil
from collections import deque
from pathlib import Path

import av
import numpy as np
import pytest
from desalt.app import DesaltError, clean
from desalt.filters.declaration import Filter, Param, Suits
from desalt.filters.stage import Restored

from ..media.clips import make_clip


class Trailing:
    """Mixes a frame with the two that follow it, and with the last `memory` before it."""

    delay, pushes, fails_at = 2, 0, None

    def __init__(self, memory):
        self.past, self.held = deque(maxlen=memory), deque()

    def push(self, picture):
        Trailing.pushes += 1
        if Trailing.pushes == Trailing.fails_at:
            raise DesaltError("the power is cut")
        self.held.append(picture)
        return [self.next()] if len(self.held) > self.delay else []

    def flush(self):
        return [self.next() for _ in range(len(self.held))]

    def reset(self):
        self.past.clear()
        self.held.clear()

    def next(self):
        around = zip(*(each.planes for each in (*self.past, *self.held)), strict=True)
        self.past.append(picture := self.held.popleft())
        return Restored(picture.with_planes(np.mean(p, 0).astype(p[0].dtype) for p in around))


MEMORY = Param("memory", 1000, "How many frames.", 1, 1000)
TRAILING = Filter("trailing", "Remembers.", Suits.NOTHING, Trailing, (MEMORY,))


def run(source, output, **options):
    return clean(source, output, **{"filter": "trailing", **options})["files"][0]


def stop(source, output, after, **options):
    """Run until the filter has had this many frames. Returns the message."""
    Trailing.pushes, Trailing.fails_at = 0, after
    with pytest.raises(DesaltError, match="the power is cut") as raised:
        run(source, output, **options)
    Trailing.pushes, Trailing.fails_at = 0, None
    return str(raised.value)


def tape(path="in.mkv", count=130, **options):
    return make_clip(path, count, **{"sounds": ["aac"], "options": {"g": "25"}, **options})


def contents(path, pictures=True):
    """All that a file or a folder holds, but for how its video was compressed."""
    path = Path(path)
    if path.is_dir():
        return {each.name: each.read_bytes() for each in path.iterdir()}
    if path.suffix not in (".mkv", ".mp4", ".mov", ".avi", ".webm"):
        return path.read_bytes()
    with av.open(str(path)) as container:
        found = {"tags": container.metadata, "chapters": container.chapters()}
        for stream in container.streams:
            context = stream.codec_context
            header = context and (context.name, context.extradata)
            tags = stream.metadata | {"DURATION": container.duration}  # x265 can spoil that tag
            found[stream.index] = [header, tags, stream.start_time, stream.duration]
        for packet in container.demux():
            if packet.stream_index or packet.stream.type == "data":
                found[packet.stream_index].append((packet.pts, bytes(packet)))
                continue
            for frame in packet.decode():
                samples = frame.to_ndarray(format="rgba").tobytes()
                found[0].append((frame.pts, pictures and hash(samples)))
    return found


def taken(path, **how):
    """What it holds. It is then deleted."""
    found = contents(path, **how)
    shutil.rmtree(path) if Path(path).is_dir() else Path(path).unlink()
    return found


def names(folder="."):
    return sorted(path.name for path in Path(folder).iterdir())
