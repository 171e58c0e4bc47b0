"""Checks the segments that a job has kept, and joins them into its outputs."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from fractions import Fraction
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np

from ...errors import DesaltError
from ...media.write.image_output import ImageFolder
from ...media.write.pieces import Encoded, count_in, packets_in
from ...media.write.video_output import VideoOutput
from ..pipeline import INTERLEAVING
from ..record.outputs import Outputs
from . import spool
from .folder import JobFolder
from .receipt import Receipt
from .work import Storage, Work

_SOUND_LEAD = Fraction(1, 4)  # seconds by which the other tracks are written ahead of the picture


def intact(work: Work, folder: JobFolder) -> Iterator[Receipt]:
    """The receipts whose frames are all still there. The others are dropped."""
    count = cache(count_in)
    for segment in folder.segments():
        receipt = folder.receipt(segment)
        if receipt is None or not all(
            (folder.path / (receipt.spool + kind)).exists() for kind in work.spools
        ):
            is_whole = False
        elif work.storage is Storage.VIDEO and receipt.findings:
            is_whole = count(folder.place_of(receipt.piece)) >= receipt.offset + len(
                receipt.findings
            )
        elif work.storage is Storage.IMAGES and not folder.publishing:
            is_whole = all(image.exists() for image in _images(work, folder, receipt))
        else:
            is_whole = True
        if receipt and is_whole:
            yield receipt
        else:
            folder.drop(segment)


def join(work: Work, folder: JobFolder, outputs: Outputs, check: Callable[[], None]) -> None:
    """Give the outputs every frame, without filtering or encoding. `check` may raise, to stop."""
    writer = {Storage.VIDEO: _video, Storage.IMAGES: _folder, Storage.REPAIRS: _repaired}
    with closing(writer[work.storage](work, folder, outputs)) as written:
        for receipt in _receipts(folder):
            masks = spool.read(folder.path / (receipt.spool + spool.MASKS))
            with closing(masks):
                for finding in receipt.findings:
                    check()
                    if not next(written, False):
                        raise DesaltError(
                            f"frame {finding.number} is missing from {folder.path}, "
                            "or from the source"
                        )
                    outputs.record(finding, next(masks)[0] if work.task.masks else None)
        next(written, None)


def _receipts(folder: JobFolder) -> Iterator[Receipt]:
    """One at a time, so that memory stays level."""
    for segment in folder.segments():
        if (receipt := folder.receipt(segment)) is None:
            raise DesaltError(f"the receipt of segment {segment} in {folder.path} is damaged")
        yield receipt


def _images(work: Work, folder: JobFolder, receipt: Receipt) -> Iterator[Path]:
    assert work.naming
    for number, finding in enumerate(receipt.findings, receipt.offset + 1):
        yield folder.place_of(receipt.piece) / work.naming.name(finding.file, number)


def _folder(work: Work, folder: JobFolder, outputs: Outputs) -> Generator[bool, None, None]:
    assert isinstance(outputs.main, ImageFolder)
    for receipt in _receipts(folder):
        for finding, image in zip(receipt.findings, _images(work, folder, receipt), strict=True):
            outputs.main.adopt(image, finding.file)
            yield True


def _repaired(work: Work, folder: JobFolder, outputs: Outputs) -> Generator[bool, None, None]:
    with closing(work.source.frames(work.part.start)) as frames:
        for receipt in _receipts(folder):
            with closing(spool.read(folder.path / (receipt.spool + spool.REPAIRS))) as repairs:
                for finding in receipt.findings:
                    frame = next((each for each in frames if each.time >= finding.time), None)
                    if frame is None or frame.time != finding.time:
                        return
                    frame = work.unfiltered(frame)
                    planes = map(np.bitwise_xor, frame.picture.planes, next(repairs))
                    outputs.main.add(frame.with_picture(frame.picture.with_planes(planes)))
                    yield True


def _video(work: Work, folder: JobFolder, outputs: Outputs) -> Generator[bool, None, None]:
    output, source, end = outputs.main, work.source, work.part.end
    assert isinstance(output, VideoOutput)
    with closing(source.packets(work.part.start)) as packets:
        waiting = next(packets, None) if source.tracks.streams else None

        def add_packets(until: Fraction | None) -> None:
            nonlocal waiting
            while waiting and (until is None or waiting.time is None or waiting.time <= until):
                output.add(waiting)
                waiting = next(packets, None)

        for frame in _encoded(folder):
            add_packets(frame.time + _SOUND_LEAD)
            output.add(frame)
            yield True
        add_packets(None if end is None else end + INTERLEAVING)


def _encoded(folder: JobFolder) -> Iterator[Encoded]:
    """A piece may hold many segments, and is then read only once."""
    piece, taken = None, 0
    for receipt in _receipts(folder):
        if not receipt.findings:
            continue
        if receipt.piece != piece or receipt.offset < taken:
            piece, taken, packets = receipt.piece, 0, packets_in(folder.place_of(receipt.piece))
        own = islice(packets, receipt.offset - taken, None)
        for finding in receipt.findings:
            if (packet := next(own, None)) is None:
                return
            yield Encoded(packet, finding.time, finding.duration)
        taken = receipt.offset + len(receipt.findings)
