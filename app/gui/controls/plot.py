"""A small rolling plot."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, isfinite

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from ...playback.meter import HISTORY
from ..theme import colours

_AXIS_STEP = 10
_MOST_OVER_LIMIT = 3


@dataclass(frozen=True)
class Series:
    name: str
    colour: str
    """The name of one of the theme's colours."""
    values: Sequence[float | None]
    limit: bool = False
    """Its last value is drawn as a dashed line."""


class Plot(QWidget):
    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self.series: Sequence[Series] = ()
        self._absent = ""
        self.setAccessibleName(title)
        self.setMinimumHeight(5 * self.fontMetrics().height())

    def show_series(self, series: Sequence[Series], absent: str) -> None:
        """`absent` is written in place of a plot without points."""
        self.series, self._absent = series, absent
        self.update()

    def _span(self, values: list[float]) -> tuple[int, int]:
        """A limit stays in sight: the axis then starts at 0, and one spike cannot flatten it."""
        low, high = min(values), max(values)
        for each in self.series:
            if each.limit and each.values and (limit := each.values[-1]):
                low, high = 0, min(high, _MOST_OVER_LIMIT * limit)
        return _AXIS_STEP * floor(low / _AXIS_STEP), _AXIS_STEP * (floor(high / _AXIS_STEP) + 1)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        theme, align = colours(), Qt.AlignmentFlag
        points = {
            each.name: [(x, y) for x, y in enumerate(each.values) if y is not None and isfinite(y)]
            for each in self.series
        }
        drawn = [each for each in self.series if points[each.name]]
        with QPainter(self) as painter:
            font = painter.font()
            font.setPointSizeF(0.9 * font.pointSizeF())
            painter.setFont(font)
            line = painter.fontMetrics().height()
            head = QRectF(0, 0, self.width(), line)
            frame = QRectF(self.rect()).adjusted(0, line + 3, 0, 0)
            painter.fillRect(frame, QColor(theme.field))
            painter.drawText(head, align.AlignLeft, self._title)
            for each in reversed(drawn):
                painter.setPen(QColor(getattr(theme, each.colour)))
                head.setRight(painter.drawText(head, align.AlignRight, each.name).left() - line / 2)
            painter.setPen(QColor(theme.muted))
            if not drawn:
                painter.drawText(frame, align.AlignCenter, self._absent)
                return
            values = [y for each in points.values() for _, y in each]
            low, high = self._span(values)
            frame.adjust(4, 1, -4, -1)
            painter.drawText(frame, align.AlignTop, str(high))
            painter.drawText(frame, align.AlignBottom, str(low))
            frame.adjust(painter.fontMetrics().horizontalAdvance(f"{high} "), 4, 0, -4)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for each in drawn:
                first = HISTORY - len(each.values)
                places = [
                    QPointF(
                        frame.left() + frame.width() * (first + x) / (HISTORY - 1),
                        frame.bottom() - frame.height() * (min(y, high) - low) / (high - low),
                    )
                    for x, y in points[each.name]
                ]
                # Hairlines, because Qt takes many times as long over wider ones.
                pen = QPen(QColor(getattr(theme, each.colour)), 0)
                if each.limit:
                    pen.setStyle(Qt.PenStyle.DashLine)
                    painter.setPen(pen)
                    painter.drawLine(
                        QLineF(frame.left(), places[-1].y(), frame.right(), places[-1].y())
                    )
                else:
                    painter.setPen(pen)
                    for shift in (-0.35, 0.35):
                        painter.drawPolyline(QPolygonF(places).translated(0, shift))
