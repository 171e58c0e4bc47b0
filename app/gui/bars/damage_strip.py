"""The strip under the timeline: each frame's repairs, the corrections and the part to export."""

from time import monotonic

import numpy as np
from PyQt6.QtCore import QLineF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ...edits.corrections import Keep
from ...viewer.session import Session
from .. import words
from ..theme import colours
from .timeline import HANDLE, name_of, number_at, place_of

_HEIGHT, _LANE = 24, 6  # the lane along the top is for corrections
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
        session.watch(
            lambda s: (s.in_point, s.out_point, s.source, s.span, s.settings.corrections),
            lambda _: self.update(),
        )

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
            number = first + int(near.argmax()) if near.any() else self._number_at(x)
            corrected = [n for n in self._corrected_frames() if first <= n <= last]
            self._session.navigation.pause_at(corrected[0] if corrected else number)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            self._paint_shares(painter)
            self._paint_part(painter)
            self._paint_corrections(painter)
            self._paint_ends(painter)

    def _paint_shares(self, painter: QPainter) -> None:
        (first, last), theme, span = self._session.state.span, colours(), self.width() - HANDLE
        shares = self._session.scan.shares[first : last + 1]
        if not len(shares) or span < 2:
            return
        firsts = np.round(np.linspace(0, len(shares) - 1, span, endpoint=False)).astype(int)
        peaks = np.fmax.reduceat(shares, firsts)
        known = np.flatnonzero(~np.isnan(peaks))
        heights = np.sqrt(peaks[known] / max(peaks[known].max(initial=0), 1e-9)) * (
            _HEIGHT - _LANE - 1
        )
        stands_out = peaks[known] > self._session.scan.usual()
        for colour, tops in (
            (theme.field, np.full(len(known), _HEIGHT - _LANE)),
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
            ends = state.in_point or 0, state.out_point or np.inf
            first, last = (float(end * state.source.info.rate) for end in ends)
            left, right = (self._place_within(each) for each in (first, last))
            accent = QColor(colours().accent)
            for x in (left, right):
                painter.fillRect(QRectF(x - 1, 0, 2, _HEIGHT), accent)
            accent.setAlphaF(0.25)
            painter.fillRect(QRectF(left, 0, right - left, _HEIGHT), accent)

    def _paint_corrections(self, painter: QPainter) -> None:
        """A mark from the top for each, and a line along it for a range."""
        state, theme = self._session.state, colours()
        for each, first in zip(state.settings.corrections, self._corrected_frames(), strict=True):
            colour = QColor(theme.accent if isinstance(each, Keep) else theme.restored)
            if state.span[0] <= first <= state.span[1]:
                painter.fillRect(QRectF(self._place_within(first) - 3, 0, 6, _LANE - 1), colour)
            if isinstance(each, Keep):
                last = np.inf if each.last is None else self._number_of(each.last)
                left, right = self._place_within(first), self._place_within(last)
                painter.fillRect(QRectF(left, 2, right - left, 2), colour)

    def _paint_ends(self, painter: QPainter) -> None:
        """While it is zoomed, the names of its first and last frames."""
        state, area = (
            self._session.state,
            QRectF(self.rect()).adjusted(HANDLE / 2, _LANE, -HANDLE / 2, 0),
        )
        sides = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
        for number, side in zip(state.zoomed_span or (), sides, strict=False):
            text, flags = f" {name_of(state, number)} ", side | Qt.AlignmentFlag.AlignVCenter
            painter.fillRect(painter.boundingRect(area, flags, text), QColor(colours().panel))
            painter.setPen(QColor(colours().muted))
            painter.drawText(area, flags, text)

    def _corrected_frames(self) -> list[int]:
        """The first frame of each correction."""
        corrections = self._session.state.settings.corrections
        return [self._number_of(e.first if isinstance(e, Keep) else e.frame) for e in corrections]

    def _number_of(self, index: int) -> int:
        """At a variable rate, corrections count frames more finely than the timeline does."""
        info = source.info if (source := self._session.state.source) else None
        return round(index * info.rate / (info.numbering or info.rate)) if info else index

    def _place_within(self, number: float) -> float:
        first, last = self._session.state.span
        return place_of(self._session.state, self, min(max(number, first), last))

    def _number_at(self, x: float) -> int:
        return number_at(self._session.state, self, x)
