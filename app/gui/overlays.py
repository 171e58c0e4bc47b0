"""Paints the captions over the panes, and the scoreboard in a spare cell. All in device pixels."""

from collections.abc import Sequence

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from ..player.shot import Pane
from .captions import Captions
from .theme import DARK, Colours

Align = Qt.AlignmentFlag
TOP_LEFT, TOP_RIGHT = Align.AlignTop | Align.AlignLeft, Align.AlignTop | Align.AlignRight
BOTTOM_LEFT = Align.AlignBottom | Align.AlignLeft
BOTTOM_RIGHT = Align.AlignBottom | Align.AlignRight

# Over a picture, captions are light on dark in either theme.
_BACKING = QColor(10, 12, 16, 215)
_FIGURE_COLOURS = {Pane.INPUT: DARK.noisy, Pane.RESTORED: DARK.restored, Pane.RIVAL: DARK.rival}
_SMALLEST_SHARE = 0.6

Run = tuple[str, str]
"""Some text and its colour."""


def title_runs(pane: Pane, title: tuple[str, str]) -> list[Run]:
    return [(title[0], DARK.text), (title[1], _FIGURE_COLOURS.get(pane, DARK.text))]


def pace_runs(captions: Captions) -> list[Run]:
    return [(" · ".join(f"{each.value} {each.name}" for each in captions.pace), DARK.text)]


def paint_chip(
    painter: QPainter, area: QRectF, corner: Align, runs: Sequence[Run], em: float
) -> QRectF:
    """Write in a corner of `area`, smaller if need be, and return the area above or below that."""
    runs = [run for run in runs if run[0]]
    if not runs:
        return area
    margin, font = 0.5 * em, _font(painter, em)
    wanted = sum(QFontMetricsF(font).horizontalAdvance(text) + 0.6 * em for text, _ in runs)
    share = min(1.0, (area.width() - 2 * margin) / (wanted + 0.6 * em))
    if share < _SMALLEST_SHARE or area.height() < 3 * em:
        return area
    em, font = em * share, _font(painter, em * share)
    widths = [QFontMetricsF(font).horizontalAdvance(text) + 0.6 * em for text, _ in runs]
    box = QRectF(area.left() + margin, area.top() + margin, sum(widths) + 0.5 * em, 1.75 * em)
    if corner & Align.AlignRight:
        box.moveRight(area.right() - margin)
    if corner & Align.AlignBottom:
        box.moveBottom(area.bottom() - margin)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_BACKING)
    painter.drawRoundedRect(box, 0.35 * em, 0.35 * em)
    painter.setFont(font)
    place = box.adjusted(0.55 * em, 0, 0, 0)
    for (text, colour), width in zip(runs, widths, strict=True):
        painter.setPen(QColor(colour))
        painter.drawText(place, Align.AlignVCenter | Qt.TextFlag.TextDontClip, text)
        place.translate(width, 0)
    used = box.height() + margin / 2
    return (
        area.adjusted(0, 0, 0, -used)
        if corner & Align.AlignBottom
        else area.adjusted(0, used, 0, 0)
    )


def paint_scoreboard(painter: QPainter, cell: QRectF, captions: Captions, colours: Colours) -> None:
    painter.fillRect(cell, QColor(colours.panel))
    unit = min(cell.height() / 20, cell.width() / 34)
    top = cell.center().y() - (9.2 if captions.warning else 7.6) * unit

    def write(
        text: str, colour: str, size: float, down: float, place: int = 0, of: int = 1
    ) -> None:
        width = (cell.width() - 3 * unit) / of
        box = QRectF(cell.left() + 1.5 * unit + place * width, top + down * unit, width, 6 * unit)
        painter.setFont(_font(painter, size * unit, bold=size > 2))
        painter.setPen(QColor(colour))
        painter.drawText(box, Align.AlignHCenter | Align.AlignTop | Qt.TextFlag.TextWordWrap, text)

    write(captions.headline.value, colours.restored, 4.6, 0.6)
    write(captions.headline.name, colours.muted, 1.25, 6.2)
    for place, figure in enumerate(captions.pace):
        write(figure.value, colours.text, 2.05, 9.8, place, len(captions.pace))
        write(figure.name, colours.muted, 1.1, 12.5, place, len(captions.pace))
    write(captions.warning, colours.noisy, 1.05, 15.2)


def _font(painter: QPainter, pixels: float, bold: bool = True) -> QFont:
    font = QFont(painter.font())
    font.setPixelSize(max(1, int(pixels)))
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font
