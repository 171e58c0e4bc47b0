"""How well and how fast it is going: the plots, the detected noise and any reason for lag."""

from PyQt6.QtWidgets import QFrame

from ...playback.meter import Sample
from ...viewer.session import Session
from ...viewer.state import State
from .. import words
from ..controls.basic import column, label
from ..controls.plot import Plot, Series

_PSNRS = ("noisy", "noisy"), ("restored", "restored"), ("B", "rival")


class ReadingsBox(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("readings")
        self._psnr = Plot("PSNR, dB")
        self._time = Plot("Frame time, ms")
        detected = label()
        detected.setAccessibleName("Detected noise")
        detected.setMinimumWidth(1)
        layout = column(detected, self._psnr, self._time, spacing=8)
        for plot in (self._psnr, self._time):
            layout.setStretchFactor(plot, 1)
        layout.setContentsMargins(12, 8, 12, 10)
        self.setLayout(layout)
        session.watch(lambda state: state.readings.history, self._plot)
        session.watch(_detected, detected.setText)
        session.watch(lambda state: bool(_detected(state)), detected.setVisible)
        self._session, self._roomy = session, True
        session.watch(lambda state: bool(state.settings.noises), lambda _: self.fit(self._roomy))

    def fit(self, roomy: bool) -> None:
        """In a low window there is one plot at most, to leave the room to the controls."""
        self._roomy, scored = roomy, bool(self._session.state.settings.noises)
        self._psnr.setVisible(scored)
        self._time.setVisible(roomy)

    def _plot(self, history: tuple[Sample, ...]) -> None:
        psnrs = [
            Series(
                name, colour, [each.psnrs[n] if n < len(each.psnrs) else None for each in history]
            )
            for n, (name, colour) in enumerate(_PSNRS)
        ]
        unplayed = "Plotted while playing"
        self._psnr.show_series(psnrs, unplayed)
        times = [
            Series("filter", "restored", [1000 * sum(each.filter_seconds) for each in history]),
            Series("all", "accent", [1000 * each.frame_seconds for each in history]),
            Series("budget", "danger", [1000 * each.pace.budget for each in history[-1:]], True),
        ]
        self._time.show_series(times, unplayed)


def _detected(state: State) -> str:
    if state.shown is None:
        return ""
    if found := words.detected(state.shown):
        return f"Detected: {found}"
    return ""
