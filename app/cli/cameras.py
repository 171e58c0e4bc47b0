"""`desalt cameras`"""

from itertools import groupby
from typing import Annotated

from typer import Option

from ..media.read.cameras import Camera, list_cameras
from .messages import print_json, say


def command(
    as_json: Annotated[bool, Option("--json", help="Write the list as JSON.")] = False,
) -> None:
    """List the cameras, with the sizes and rates that each offers."""
    cameras = list_cameras()
    if as_json:
        print_json({"cameras": [_as_object(camera) for camera in cameras]})
        return
    if not cameras:
        say("no camera was found")
    for camera in cameras:
        print(f"{camera.source}  {camera.name}")
        for size, modes in groupby(camera.modes, lambda mode: f"{mode.width}x{mode.height}"):
            rates = ", ".join(f"{float(mode.rate or 0):.4g}" for mode in modes)
            print(f"    {size:>9} at {rates} fps")


def _as_object(camera: Camera) -> dict[str, object]:
    modes = [
        {"width": mode.width, "height": mode.height, "rate": float(mode.rate or 0)}
        for mode in camera.modes
    ]
    return {"source": camera.source, "name": camera.name, "modes": modes}
