"""The options that several commands share. Use them as the types of a command's parameters."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import UsageError
from ..stream.settings import Settings

_FILTER, _CAMERA = "Filter and noise", "Camera"

FilterOption = Annotated[
    str | None,
    Option(
        "--filter",
        "-f",
        metavar="NAME",
        help="One that `desalt filters` lists, or a Python file. The default is auto.",
        rich_help_panel=_FILTER,
    ),
]
SetOption = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Set a parameter of the filter. May be repeated.",
        rich_help_panel=_FILTER,
    ),
]
DegrainOption = Annotated[
    bool,
    Option(
        "--degrain",
        help="Remove sensor noise and grain too. A strength may follow: 0 to 2, or else 1.",
        rich_help_panel=_FILTER,
    ),
]
DeviceOption = Annotated[
    str | None,
    Option(
        "--device",
        metavar="NAME",
        help="Where the networks run, such as cuda: short for --set device=NAME.",
        rich_help_panel=_FILTER,
    ),
]
NoiseOption = Annotated[
    list[str] | None,
    Option(
        "--noise",
        metavar="KIND:AMOUNT",
        help="Add noise first, such as salt-pepper:0.3. May be repeated.",
        rich_help_panel=_FILTER,
    ),
]
SeedOption = Annotated[
    int,
    Option("--seed", metavar="N", help="The seed of the added noise.", rich_help_panel=_FILTER),
]
DefectsOption = Annotated[
    Path | None,
    Option(
        "--defects",
        metavar="MAP",
        help="First repair the pixels in a map from `desalt defects`, or the white ones of a mask.",
        rich_help_panel=_FILTER,
    ),
]
EditsOption = Annotated[
    Path | None,
    Option(
        "--edits",
        metavar="FILE",
        help="Apply the settings and corrections that the window saved.",
        rich_help_panel=_FILTER,
    ),
]
SizeOption = Annotated[
    str | None,
    Option(
        "--size",
        metavar="WxH",
        help="The camera's picture size. `desalt cameras` lists them.",
        rich_help_panel=_CAMERA,
    ),
]
RateOption = Annotated[
    str | None,
    Option(
        "--rate",
        metavar="FPS",
        help="Frames a second, of a camera or of a run of images.",
        rich_help_panel=_CAMERA,
    ),
]
InsecureOption = Annotated[
    bool,
    Option(
        "--insecure",
        help="Do not check a network camera's or a server's certificate.",
        rich_help_panel=_CAMERA,
    ),
]
OverwriteOption = Annotated[bool, Option("--overwrite", help="Replace a file that exists.")]
JsonOption = Annotated[
    bool, Option("--json", help="At exit, write the figures to standard output as JSON.")
]


def to_settings(
    filter: str | None,
    assignments: list[str] | None,
    noises: list[str] | None,
    seed: int,
    defects: Path | None = None,
    degrain: bool = False,
    device: str | None = None,
    edits: Path | None = None,
) -> Settings:
    settings = Settings.parse(filter, assignments or (), noises or (), seed, defects, edits)
    typed = {assignment.partition("=")[0].strip() for assignment in assignments or ()}
    if degrain and not settings.has("degrain"):
        raise UsageError(
            f"{settings.filter} cannot remove grain: --degrain needs the filter auto or dust"
        )
    if device and not settings.has("device"):
        raise UsageError(f"{settings.filter} has no network: --device needs auto or dust")
    if degrain and "degrain" not in typed:
        settings = settings.with_params(degrain=1.0)
    return settings.with_params(device=device) if device else settings
