"""The names of live outputs."""

import re

from ...errors import UsageError
from ..address import is_url, without_password
from ..read.cameras import VIRTUAL_CAMERA
from .relay import PROTOCOLS
from .sink import Sink
from .stream import NetworkStream
from .virtual_camera import virtual_camera

_CAMERA = re.compile(rf"{VIRTUAL_CAMERA}(?::(.+))?")
_RTMP_KEY = re.compile(r"(?i)^(rtmp\w*://[^/]*/)([^/?]*/)?.+", re.DOTALL)
_STREAM_ID = re.compile(r"(?i)(streamid=)[^&]*")


def is_live_target(name: object) -> bool:
    return isinstance(name, str) and bool(_CAMERA.fullmatch(name) or is_url(name))


def label_of(target: str) -> str:
    """Its name, fit to show or store: without a password or a stream key."""
    return _STREAM_ID.sub(r"\1***", _RTMP_KEY.sub(r"\1\2***", without_password(target)))


def sink_for(target: str, quality: int) -> Sink:
    """Raises `DesaltError` if there is no such thing to send to. Nothing is opened yet."""
    if camera := _CAMERA.fullmatch(target):
        return virtual_camera(camera[1] or "")
    scheme, separator, rest = target.partition("://")
    if not separator or scheme.lower() not in PROTOCOLS:
        known = ", ".join(f"{each}://" for each in PROTOCOLS)
        raise UsageError(
            f"cannot send to {label_of(target)}: name {VIRTUAL_CAMERA}, or an address that "
            f"starts with one of {known}"
        )
    host = re.split("[/?]", without_password(target).partition("://")[2])[0]
    has_port = re.search(r":(\d+)$", host)
    needs_port = PROTOCOLS[scheme.lower()][0] == "mpegts"
    if not host or not (0 < int(has_port[1]) < 2**16 if has_port else not needs_port):
        raise UsageError(
            f"{label_of(target)} needs a host and a port, as in {scheme}://127.0.0.1:5000"
        )
    return NetworkStream(f"{scheme.lower()}://{rest}", label_of(target), quality)
