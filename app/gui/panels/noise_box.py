"""The noise that is added: any number of layers, and their seed."""

from dataclasses import replace
from functools import partial

from desalt.filters.noise import Noise
from PyQt6.QtWidgets import QWidget

from ...viewer import choices
from ...viewer.session import Session
from ..controls.basic import STRETCH, column, label, row, text_button
from .noise_row import NoiseRow


class NoiseBox(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._rows: list[NoiseRow] = []
        self._stack = column(spacing=10)
        self._seed = text_button("Reseed", "New seed", self._reseed)
        self._more = text_button("Add", "Add noise", partial(choices.add_noise, session))
        head = row(label("Added noise", "heading"), STRETCH, self._seed, self._more)
        self.setLayout(column(head, self._stack))
        session.watch(lambda state: state.settings.noises, self._show)
        session.watch(
            lambda s: s.settings.seed, lambda n: self._seed.setToolTip(f"The seed is {n}.")
        )

    def _show(self, noises: tuple[Noise, ...]) -> None:
        shown = noises or (None,)
        for place in range(len(self._rows), len(shown)):
            name = f"Noise {place + 1}" if place else "Noise"
            self._rows.append(
                NoiseRow(name, partial(self._change, place), partial(self._raise, place))
            )
            self._stack.addWidget(self._rows[-1])
        for place, each in enumerate(self._rows):
            each.setVisible(place < len(shown))
            each.show_noise(noises[place] if place < len(noises) else None, place > 0)
        self._seed.setVisible(bool(noises))

    def _change(self, place: int, noise: Noise | None) -> None:
        noises = list(self._session.state.settings.noises)
        noises[place : place + 1] = [noise] if noise else []
        choices.set_noises(self._session, tuple(noises))

    def _raise(self, place: int) -> None:
        noises = list(self._session.state.settings.noises)
        noises.insert(place - 1, noises.pop(place))
        choices.set_noises(self._session, tuple(noises))

    def _reseed(self) -> None:
        settings = self._session.state.settings
        self._session.set(settings=replace(settings, seed=(settings.seed + 1) % 2**63))
