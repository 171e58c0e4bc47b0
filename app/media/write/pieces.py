"""Reads back what an earlier run has encoded, so that it can be joined without encoding again."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import av

from ..read.reader import open_container

_START_CODE = b"\0\0\0\1"


@dataclass(frozen=True)
class Encoded:
    """A frame as an encoder gave it. Its times are on the source's clock."""

    packet: "av.Packet[Any]"
    time: Fraction
    duration: Fraction


def packets_in(path: Path) -> "Generator[av.Packet[Any], None, None]":
    """A packet for each frame of one of our own videos, as far as they are whole."""
    with suppress(av.FFmpegError, OSError, IndexError), open_container(f"file:{path}") as container:
        video = container.streams.video[0]
        context = video.codec_context
        has_lengths = context.name in ("h264", "hevc") and (context.extradata or b"")[:1] == b"\1"
        for packet in container.demux(video):
            if packet.is_corrupt:
                return
            if packet.size:
                yield _with_start_codes(packet) if has_lengths else packet


def count_in(path: Path) -> int:
    return sum(1 for _ in packets_in(path))


def _with_start_codes(packet: "av.Packet[Any]") -> "av.Packet[Any]":
    """As H.264 and HEVC encoders give it. The container stored each unit's length instead."""
    data, at = bytearray(packet), 0
    while at + len(_START_CODE) <= len(data):
        length = int.from_bytes(data[at : at + len(_START_CODE)])
        data[at : at + len(_START_CODE)] = _START_CODE
        at += len(_START_CODE) + length
    converted: av.Packet[Any] = av.Packet(len(data))
    converted.update(bytes(data))
    converted.is_keyframe = packet.is_keyframe
    return converted
