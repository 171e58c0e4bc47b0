"""Figures and names as the window writes them."""

from collections.abc import Iterator
from math import isinf
from pathlib import PurePath
from typing import NamedTuple

from ..inspection.words import clock as clock
from ..inspection.words import megabytes as megabytes
from ..inspection.words import percent as percent
from ..playback.display_frame import DisplayFrame, Pane
from ..playback.filtered import Filtered

_ORDINARY = (
    "cannot",
    "the",
    "there",
    "no",
    "not",
    "a",
    "an",
    "this",
    "unexpected",
    "audio",
    "sending",
)


def decibels(psnr: float) -> str:
    return "∞ dB" if isinf(psnr) else f"{psnr:.1f} dB"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.{int(seconds < 0.1)}f} ms"


def sentence(text: str) -> str:
    """Give a message a capital, unless it starts with a name that must stay as it is."""
    first = text.partition(" ")[0]
    return text[0].upper() + text[1:] if first in _ORDINARY else text


def pane_name(shown: DisplayFrame, pane: Pane) -> str:
    if pane is Pane.INPUT:
        return "Noisy" if shown.has_original else "Input"
    if pane in (Pane.ORIGINAL, Pane.REMOVED):
        return pane.name.capitalize()
    if shown.has_rival:
        return "B" if pane is Pane.RIVAL else "A"
    return "Restored"


class Title(NamedTuple):
    name: str
    figures: str
    idle: bool = False
    """The filter has done nothing, which is no cause for a colour."""


def pane_title(shown: DisplayFrame, pane: Pane) -> Title:
    name, filtered = pane_name(shown, pane), shown.filtered(pane)
    result, settings = filtered.result, filtered.settings
    if shown.awaits_noise and pane is not Pane.ORIGINAL:
        return Title(f"{name} · not ready", "")
    if pane is Pane.INPUT and result.psnr_noisy is not None:
        layers = (f"{100 * each.amount:.3g}% {each.kind}" for each in settings.noises)
        return Title(f"{name} · {' + '.join(layers)}", decibels(result.psnr_noisy))
    if pane not in (Pane.RESTORED, Pane.RIVAL):
        return Title(name, "")
    psnr = result.psnr_restored
    done = list(achieved(filtered)) if psnr is None else [decibels(psnr)]
    figures = done or [f"nothing {verb_of(filtered)}"]
    figures += [milliseconds(result.filter_seconds)] * shown.has_rival
    name = filtered.delay.title if filtered.delay else f"{name} · {short_name(settings.filter)}"
    return Title(name, " · ".join(figures), idle=not done)


def achieved(filtered: Filtered) -> Iterator[str]:
    """What a filter has done, where the clean picture is not known."""
    result = filtered.result
    if result.repaired_share:
        yield f"{percent(result.repaired_share)} of pixels {verb_of(filtered)}"
    if filtered.settings.params.get("degrain") and not filtered.delay:
        grain = result.noise and result.noise.grain
        yield "noise {:.1f} → {:.1f}".format(*grain) if grain else "grain removed"


def verb_of(filtered: Filtered) -> str:
    return "changed" if filtered.delay else filtered.settings.verb


def detected(shown: DisplayFrame) -> str:
    """Empty for a filter that does not say."""
    if (noise := shown.result.noise) is None:
        return ""
    found = [noise.kind] * bool(noise.density)
    if noise.grain and ("grain" in noise.left or shown.sides[0].settings.params.get("degrain")):
        found.append(f"noise of {noise.grain[0]:.1f} levels")
    return ", ".join(found) or "no damage"


def waiting(shown: DisplayFrame) -> str:
    """Why the picture is not yet the chosen filter's. Empty if it is."""
    if reasons := [each.delay.reason for each in shown.sides if each.delay]:
        return " ".join(dict.fromkeys(reasons))
    return "Filtering the frames before this one…" if shown.draft else ""


def short_name(name: str) -> str:
    return name if "://" in name else PurePath(name).name or name
