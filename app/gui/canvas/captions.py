"""What is written over the picture, decided apart from how it is painted."""

from dataclasses import dataclass

from ...playback.display_frame import Pane
from ...viewer.state import State
from .. import words


@dataclass(frozen=True)
class Figure:
    value: str
    name: str

    def __str__(self) -> str:
        return f"{self.name}: {self.value}" if self.value.isalpha() else f"{self.value} {self.name}"


@dataclass(frozen=True)
class Captions:
    titles: dict[Pane, words.Title]
    headline: Figure
    pace: tuple[Figure, ...]
    warning: str
    recording: str

    @property
    def pace_line(self) -> str:
        return " · ".join(map(str, self.pace))

    @property
    def spoken(self) -> str:
        """All of it in a line, for a screen reader."""
        titles = (f"{title.name} {title.figures}".strip() for title in self.titles.values())
        figures = map(str, (self.headline, *self.pace))
        return ". ".join(filter(None, (*titles, *figures, self.warning, self.recording)))


def captions(state: State) -> Captions | None:
    shown, readings, recording = state.shown, state.readings, state.saving.recording
    if shown is None:
        return None
    result, filtered = shown.result, shown.sides[0]
    maker = "a median" if filtered.delay else words.short_name(filtered.settings.filter)
    if shown.awaits_noise:
        headline = Figure("…", "getting ready")
    elif result.psnr_restored is None or result.psnr_noisy is None or result.psnr_noisy > 999:
        headline = Figure(
            words.percent(result.repaired_share), f"of pixels {words.verb_of(filtered)} by {maker}"
        )
    else:
        gain = result.psnr_restored - result.psnr_noisy
        headline = Figure(
            f"{'-' if gain < 0 else '+'}{words.decibels(abs(gain))}", f"PSNR gained by {maker}"
        )
    effort = None if filtered.delay else filtered.settings.effort
    pace = [Figure(words.milliseconds(result.filter_seconds), "a frame")] * (not shown.has_rival)
    pace += [Figure(effort, "effort")] if effort else []
    playing = state.moves and state.playing
    if playing:
        fps = f"{readings.fps:.1f}" if readings.fps else "-"
        pace = [Figure(fps, "fps"), *pace, Figure(str(readings.dropped), "dropped")]
    on_air = ["SENDING"] * bool(state.saving.sending and state.chrome.full_screen)
    if recording:
        on_air.append(f"REC {words.clock(recording.seconds)} · {words.megabytes(recording.bytes)}")
    return Captions(
        {pane: words.pane_title(shown, pane) for pane in state.view.panes(shown)},
        headline,
        tuple(pace),
        words.waiting(shown) or readings.why_slow * playing,
        " · ".join(on_air),
    )
