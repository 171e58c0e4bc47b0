"""The version and the settings, as the report and the output's own header name them."""

import re
import shlex
from itertools import pairwise

from ...media.address import without_secrets
from ...version import VERSION
from ..options import ExportOptions
from ..settings import Settings


def settings_of(settings: Settings, options: ExportOptions) -> str:
    """As flags. They hold no password, and name a file without its folder."""
    flags, encoding = settings.arguments(), options.encoding
    if "--filter" not in flags:
        flags = ["--filter", settings.filter, *flags]
    if settings.defects and not (settings.defects_path or settings.edits_path):
        flags += ["--defects", "unsaved"]
    if settings.corrections and not settings.edits_path:
        flags += ["--edits", "unsaved"]
    for name, value in {
        "start": options.start or None,
        "duration": options.duration,
        "rate": options.camera_mode.rate,
        "codec": encoding.codec,
        "quality": encoding.quality,
    }.items():
        flags += [] if value is None else [f"--{name}", str(value).removesuffix(".0")]
    flags += ["--lossless"] * encoding.lossless
    return shlex.join(public(flag, before) for before, flag in pairwise(["", *flags]))


def record_of(settings: str) -> str:
    return f"desalt {VERSION} {settings}"


def public(value: str, flag: str) -> str:
    if flag in ("--filter", "--defects", "--edits"):
        return re.sub(r"(?s).*[/\\]|(?<=\(\)) \d+$", "", value)  # a function is numbered as loaded
    if flag == "--set":
        return without_secrets(re.sub(r"(?s)(?<==).*[/\\](?:[^/\\]*@)?", "", value, count=1))
    return value
