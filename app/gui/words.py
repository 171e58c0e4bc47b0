"""Figures and names as the window writes them."""

from math import isinf

from ..playback.display_frame import Pane, Shot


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
    return f"{1000 * seconds:.1f} ms"


def percent(share: float) -> str:
    if 0 < share < 0.0001:
        return "<0.01%"
    return f"{100 * share:.{2 if 0 < share < 0.01 else 1}f}%"


def sentence(text: str) -> str:
    """Give a message a capital, unless it starts with a name that must stay as it is."""
    first = text.partition(" ")[0]
    ordinary = first in ("cannot", "the", "there", "no", "a", "an", "this", "unexpected")
    return text[0].upper() + text[1:] if ordinary else text


def pane_name(shot: Shot, pane: Pane) -> str:
    if pane is Pane.INPUT:
        return "Noisy" if shot.has_original else "Input"
    if pane in (Pane.ORIGINAL, Pane.REMOVED):
        return pane.name.capitalize()
    if shot.has_rival:
        return "B" if pane is Pane.RIVAL else "A"
    return "Restored"


def pane_title(shot: Shot, pane: Pane) -> str:
    name, outcome = pane_name(shot, pane), shot.outcome(pane)
    if shot.awaits_noise and pane is not Pane.ORIGINAL:
        return f"{name} · not ready"
    if pane is Pane.INPUT and shot.has_original:
        layers = (f"{100 * each.amount:.3g}% {each.kind}" for each in outcome.settings.noises)
        return f"{name} · {' + '.join(layers)}"
    if pane not in (Pane.RESTORED, Pane.RIVAL):
        return name
    return "Stand-in · 3x3 median" if outcome.stand_in else f"{name} · {outcome.settings.filter}"


def pane_figures(shot: Shot, pane: Pane) -> str:
    """The PSNR where the clean picture is known, and else the share of pixels repaired."""
    result = shot.outcome(pane).result
    if pane is Pane.INPUT and result.psnr_noisy is not None:
        return decibels(result.psnr_noisy)
    if pane not in (Pane.RESTORED, Pane.RIVAL) or shot.awaits_noise:
        return ""
    psnr = result.psnr_restored
    score = f"{percent(result.repaired_share)} repaired" if psnr is None else decibels(psnr)
    return f"{score} · {milliseconds(result.filter_seconds)}" if shot.has_rival else score


def detected(shot: Shot) -> str:
    """Empty for a filter that does not say."""
    if (noise := shot.result.noise) is None:
        return ""
    return f"{noise.kind}, {percent(noise.density)}" if noise.density else "none"


def waiting(shot: Shot) -> str:
    """Why the picture is not yet the chosen filter's. Empty if it is."""
    if shot.awaits_noise:
        return "Compiling the noise, on first use only."
    if compiling := [each.settings.filter for each in shot.outcomes if each.stand_in]:
        return f"Compiling {' and '.join(compiling)}, on first use only. A median stands in."
    return "Filtering the frames before this one…" if shot.draft else ""
