"""The strip under the timeline: how much was repaired in each frame, and the part to export."""

from time import monotonic

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ...viewer.session import Session
from .. import words
from ..theme import colours
from .timeline import HANDLE

_HEIGHT = 18
_REDRAW_SECONDS = 0.3
_CLICK_REACH = 3  # points: a click takes the worst frame so near


class DamageStrip(QWidget):
    """A bar is the worst of the frames under it. Its height goes by the square root."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._drawn: object = None
        self._drawn_at = 0.0
        self.setFixedHeight(_HEIGHT)
        self.setAccessibleName("Damage in each frame")
        session.watch(lambda s: (s.in_point, s.out_point, s.source), lambda _: self.update())

    def follow(self) -> None:
        scan = self._session.scan
        final = (id(scan.shares), scan.done) if scan.done or not len(scan.shares) else None
        if (final and final == self._drawn) or monotonic() < self._drawn_at + _REDRAW_SECONDS:
            return
        self._drawn, self._drawn_at, text = final, monotonic(), ""
        if len(scan.shares):
            text = f"The share {self._session.state.settings.verb} in each frame"
            if (worst := scan.worst()) is not None:
                text += f": at most {words.percent(scan.shares[worst])}, in frame {worst}"
            text += ". J and K go to damaged frames, and W to the worst."
        self.setToolTip(text)
        self.setAccessibleDescription(text)
        self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            x, shares = event.position().x(), self._session.scan.shares
            first, last = (self._number_at(x + side) for side in (-_CLICK_REACH, _CLICK_REACH))
            near = np.nan_to_num(shares[first : last + 1])
            self._session.set(playing=False)
            self._session.go_to(first + int(near.argmax()) if near.any() else self._number_at(x))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._paint_shares(painter)
            self._paint_part(painter)

    def _paint_shares(self, painter: QPainter) -> None:
        shares, theme, span = self._session.scan.shares, colours(), self.width() - HANDLE
        if not len(shares) or span < 2:
            return
        firsts = np.round(np.linspace(0, len(shares) - 1, span, endpoint=False)).astype(int)
        peaks = np.fmax.reduceat(shares, firsts)
        known = np.flatnonzero(~np.isnan(peaks))
        heights = np.sqrt(peaks[known] / max(peaks[known].max(initial=0), 1e-9)) * (_HEIGHT - 2)
        stands_out = peaks[known] > self._session.scan.usual()
        for colour, tops in (
            (theme.field, np.full(len(known), _HEIGHT)),
            (theme.muted, heights * ~stands_out),
            (theme.noisy, heights * stands_out),
        ):
            painter.setPen(QColor(colour))
            bars = zip((known + HANDLE // 2 + 0.5).tolist(), np.ceil(tops).tolist(), strict=True)
            for x, top in bars:
                if top:
                    painter.drawLine(QLineF(x, _HEIGHT, x, _HEIGHT - top))

    def _paint_part(self, painter: QPainter) -> None:
        state = self._session.state
        if state.source and state.last_frame and (state.in_point or state.out_point):
            step = (self.width() - HANDLE) / state.last_frame * float(state.source.info.rate)
            left = HANDLE / 2 + step * float(state.in_point or 0)
            right = HANDLE / 2 + step * float(state.out_point or np.inf)
            right = min(right, self.width() - HANDLE / 2)
            accent = QColor(colours().accent)
            for x in (left, right):
                painter.fillRect(QRectF(x - 1, 0, 2, _HEIGHT), accent)
            accent.setAlphaF(0.25)
            painter.fillRect(QRectF(left, 0, right - left, _HEIGHT), accent)

    def _number_at(self, x: float) -> int:
        share = (x - HANDLE / 2) / max(self.width() - HANDLE, 1)
        return round(min(max(share, 0), 1) * self._session.state.last_frame)
