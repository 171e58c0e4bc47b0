"""`desalt inspect`: tells what a clip is, what damage it has, and how to clean it."""

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Annotated

from typer import Argument, Exit, Option

from .. import log
from ..errors import DesaltError
from ..frame import Frame
from ..inspection import words
from ..inspection.estimate import Estimate, estimate
from ..inspection.findings import DamageReport, advised
from ..inspection.output_name import clean_path
from ..inspection.sampling import inspect
from ..media.address import without_password
from ..media.pixels.layout import Layout
from ..media.read.base import Source, SourceInfo
from ..media.read.cameras import VIRTUAL_CAMERA, CameraMode
from ..media.read.source import open_source
from ..media.write.encoders import Encoding
from ..stream.destination import expand
from ..stream.settings import Settings
from ..viewer.saving.command_line import join
from . import options as shared
from .messages import FAILED, print_json, say
from .precompile import use_second_core
from .steps import steps

_ALWAYS_LISTED = "impulses", "specks", "scratches", "grain"


@dataclass(frozen=True)
class _Inspected:
    info: SourceInfo
    first: Frame
    findings: DamageReport
    command: str
    estimate: Estimate | None
    notes: list[str]


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="Files, a folder or a pattern, a URL, camera, camera:N or demo.",
        ),
    ],
    size: shared.SizeOption = None,
    rate: shared.RateOption = None,
    insecure: shared.InsecureOption = False,
    as_json: Annotated[bool, Option("--json", help="Write the findings as JSON.")] = False,
) -> None:
    """Tell what a clip is and what damage it has, and give the command that cleans it."""
    use_second_core()
    mode, done = CameraMode.parse(size, rate, insecure), []
    entries: list[dict[str, object]] = []
    for name in [str(each) for source in sources for each in expand(source)]:
        try:
            with steps(2) as starting, open_source(name, mode) as source:
                starting(f"sampling {source.info.label}")
                done.append(_inspected(name, mode, source, starting))
        except DesaltError as error:
            log.failure(error)
            say(str(error))
            entries.append({"source": without_password(name), "error": str(error)})
            continue
        entries.append(_as_object(done[-1]))
        for note in done[-1].notes:
            say(note)
        if not as_json:
            print("\n" * (len(done) > 1) + "\n".join(_lines(done[-1])), flush=True)
    if as_json:
        print_json({"command": "\n".join(each.command for each in done), "files": entries})
    if len(done) < len(entries):
        raise Exit(FAILED)


def _inspected(
    name: str, mode: CameraMode, source: Source, starting: Callable[[str], None]
) -> _Inspected:
    info = source.info
    with closing(source.frames()) as frames:
        first = next(frames)
    findings = inspect(source)
    settings = advised(Settings(), findings.damage)
    files = [] if name == "demo" else source.files
    path = clean_path(files, info.still, "demo" if name == "demo" else "stream")
    ending = os.sep * (len(files) > 1)
    starting("trying the advice")
    cost = estimate(source, path.name + ending, settings, Encoding())
    output = VIRTUAL_CAMERA if name.startswith("camera") and info.live else f"{path}{ending}"
    named = f"./{name}" if name.startswith("-") and name != "-" else without_password(name)
    flags = [*settings.arguments(), *mode.arguments()]
    line = join(["desalt", "clean", named, "-o", output, *flags])
    return _Inspected(info, first, findings, line, cost, list(source.notes))


def _samples(frame: Frame) -> str:
    layout = str(Layout.of_frame(frame))
    if frame.properties.mosaic:
        layout = layout.replace("grey", f"{frame.properties.mosaic} mosaic")
    return f"{frame.exact.samples.dtype} {layout.partition(' ')[2]}" if frame.exact else layout


def _frames(info: SourceInfo) -> int | None:
    return round(info.duration * info.rate) if info.duration else None


def _lines(found: _Inspected) -> list[str]:
    info, findings = found.info, found.findings
    facts = [f"{info.width}x{info.height}", _samples(found.first)]
    if not info.still:
        facts += [f"{float(info.rate):.4g} fps"]
        facts += [words.scanning(found.first.properties.fields, findings.cadence)]
    if info.duration and not info.still:
        length = words.clock(float(info.duration), 2 * (info.duration < 10))
        facts += [f"{length} long ({_frames(info)} frames)"]
    lines = [f"{info.label}: {', '.join(facts)}", ""]
    for kind, title in words.TITLES.items():
        if kind in _ALWAYS_LISTED or kind in findings.damage:
            lines.append(f"  {title:<21}{words.extent(findings, kind, bool(info.duration))}")
    lines += ["", "To clean it:" if findings.damage else "It seems clean. To make sure:"]
    lines.append(f"  {found.command}")
    if found.estimate:
        lines.append(f"That takes {words.cost(found.estimate)} on this machine.")
    if "fixed" in findings.damage:
        lines.append("For the hot and dead pixels, add --defects with a map from `desalt defects`.")
    return lines


def _as_object(found: _Inspected) -> dict[str, object]:
    info, findings = found.info, found.findings
    return {
        "source": info.label,
        "error": None,
        "width": info.width,
        "height": info.height,
        "samples": _samples(found.first),
        "rate": float(info.rate),
        "frames": _frames(info),
        "fields": found.first.properties.fields,
        "cadence": findings.cadence,
        "frames_sampled": findings.frames,
        "damage": {kind: asdict(spread) for kind, spread in findings.damage.items()},
        "repaired_share": findings.repaired_share,
        "grain": findings.grain,
        "command": found.command,
        "estimate": found.estimate and asdict(found.estimate),
    }
