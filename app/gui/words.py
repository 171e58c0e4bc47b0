"""Figures and names as the window writes them."""

from math import isinf

from ..inspection.words import clock as clock
from ..inspection.words import megabytes as megabytes
from ..inspection.words import percent as percent
from ..playback.display_frame import DisplayFrame, Pane
from ..playback.filtering import Filtered

_ORDINARY = ("cannot", "the", "there", "no", "not", "a", "an", "this", "unexpected", "audio")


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


def pane_title(shown: DisplayFrame, pane: Pane) -> str:
    name, filtered = pane_name(shown, pane), shown.filtered(pane)
    if shown.awaits_noise and pane is not Pane.ORIGINAL:
        return f"{name} · not ready"
    if pane is Pane.INPUT and shown.has_original:
        layers = (f"{100 * each.amount:.3g}% {each.kind}" for each in filtered.settings.noises)
        return f"{name} · {' + '.join(layers)}"
    if pane not in (Pane.RESTORED, Pane.RIVAL):
        return name
    return "Stand-in · 3x3 median" if filtered.stand_in else f"{name} · {filtered.settings.filter}"


def verb_of(filtered: Filtered) -> str:
    return "changed" if filtered.stand_in else filtered.settings.verb


def pane_figures(shown: DisplayFrame, pane: Pane) -> str:
    """The PSNR where the clean picture is known, and else the share repaired or changed."""
    result, verb = shown.filtered(pane).result, verb_of(shown.filtered(pane))
    if pane is Pane.INPUT and result.psnr_noisy is not None:
        return decibels(result.psnr_noisy)
    if pane not in (Pane.RESTORED, Pane.RIVAL) or shown.awaits_noise:
        return ""
    psnr = result.psnr_restored
    score = f"{percent(result.repaired_share)} {verb}" if psnr is None else decibels(psnr)
    return f"{score} · {milliseconds(result.filter_seconds)}" if shown.has_rival else score


def detected(shown: DisplayFrame) -> str:
    """Empty for a filter that does not say."""
    if (noise := shown.result.noise) is None:
        return ""
    return f"{noise.kind}, {percent(noise.density)}" if noise.density else "none"


def waiting(shown: DisplayFrame) -> str:
    """Why the picture is not yet the chosen filter's. Empty if it is."""
    if shown.awaits_noise:
        return "Compiling the noise, on first use only."
    if compiling := [each.settings.filter for each in shown.sides if each.stand_in]:
        return f"Compiling {' and '.join(compiling)}, on first use only. A median stands in."
    return "Filtering the frames before this one…" if shown.draft else ""
