"""`desalt defects`"""

from collections.abc import Generator
from contextlib import closing
from itertools import islice
from math import ceil
from pathlib import Path
from typing import Annotated

from desalt.filters.defects import learn
from desalt.filters.picture import Picture
from typer import Argument, Option

from .. import defect_file
from ..errors import DesaltError, UsageError
from ..media.read.cameras import CameraMode
from ..media.read.source import Source, open_source
from ..text_file import check_writable
from . import options as shared
from .messages import print_json, say
from .steps import steps

_SENSITIVITIES = 0.1, 10
_MANY = 0.02  # of the pixels


def command(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE",
            help="A dark frame, or footage in which the scene moves: a file, images or a camera.",
        ),
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="MAP", help="The map to write, a text file.")
    ],
    frames: Annotated[int, Option(min=1, metavar="N", help="Read at most this many frames.")] = 300,
    sensitivity: Annotated[
        float, Option(metavar="X", help="From 0.1 to 10. Higher finds fainter defects.")
    ] = 1,
    size: shared.SizeOption = None,
    rate: shared.RateOption = None,
    insecure: shared.InsecureOption = False,
    overwrite: shared.OverwriteOption = False,
    as_json: shared.JsonOption = False,
) -> None:
    """Learn where a camera's hot and dead pixels are, for --defects."""
    low, high = _SENSITIVITIES
    if not low <= sensitivity <= high:
        raise UsageError(f"--sensitivity must be from {low} to {high}, not {sensitivity}")
    with open_source(source, CameraMode.parse(size, rate, insecure)) as opened:
        check_writable(output, overwrite, opened.files)
        with closing(_pictures(opened, frames)) as pictures:
            defects = learn(pictures, sensitivity)
    for note in opened.notes:
        say(note)
    defect_file.save(defects, output, overwrite)

    share = float(defects.mask().mean())
    counts = {"pixel": defects.pixels, "column": defects.columns, "row": defects.rows}
    found = ", ".join(
        f"{len(each)} {name}{'s' * (len(each) != 1)}" for name, each in counts.items()
    )
    say(f"wrote {output}: {found} ({share:.3%} of {defects.width}x{defects.height})")
    if not share:
        say("if you can see defects, raise --sensitivity, or learn from a dark frame")
    elif share > _MANY:
        say("that is many: a lower --sensitivity keeps only the worst")
    if as_json:
        size_of_map = {"width": defects.width, "height": defects.height}
        print_json(size_of_map | {f"{name}s": len(each) for name, each in counts.items()})


def _pictures(source: Source, most: int) -> Generator[Picture, None, None]:
    info, count = source.info, 0
    expected = min(most, ceil(info.duration * info.rate)) if info.duration else most
    with steps(expected) as starting, closing(source.frames()) as stream:
        for frame in islice(stream, most):
            starting("frames")
            count += 1
            yield frame.picture
    if not count:
        raise DesaltError(f"{info.label} gave no frames")
