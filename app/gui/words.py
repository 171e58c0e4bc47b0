"""Figures and names as the window writes them."""

from math import isinf

from ..playback.display_frame import DisplayFrame, Pane
from ..playback.filtering import Filtered

_ORDINARY = ("cannot", "the", "there", "no", "not", "a", "an", "this", "unexpected", "audio")


def clock(seconds: float, decimals: int = 0) -> str:
    ticks = int(round(max(seconds, 0), 6) * 10**decimals)
    whole, part = divmod(ticks, 10**decimals)
    hours, minutes = whole // 3600, whole // 60 % 60
    text = f"{hours}:{minutes:02}:{whole % 60:02}" if hours else f"{minutes}:{whole % 60:02}"
    return f"{text}.{part:0{decimals}}" if decimals else text


def megabytes(count: int) -> str:
    return f"{count / 1e6:.1f} MB" if count < 1e9 else f"{count / 1e9:.2f} GB"


def decibels(psnr: float) -> str:
    return "∞ dB" if isinf(psnr) else f"{psnr:.1f} dB"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.{int(seconds < 0.1)}f} ms"


def percent(share: float) -> str:
    if 0 < share < 0.0001:
        return "<0.01%"
    return f"{100 * share:.{2 if 0 < share < 0.01 else 1}f}%"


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
