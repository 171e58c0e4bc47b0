"""Paints the captions over the panes, and the scoreboard in a spare cell. All in device pixels."""

from collections.abc import Sequence
from typing import cast

from desalt.filters.picture import Array
from PyQt6 import sip
from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QColor, QFont, QImage, QPainter

from ...playback.display_frame import DisplayFrame, Pane
from .. import words
from ..theme import DARK, Colours
from .captions import Captions

Align = Qt.AlignmentFlag
TOP_LEFT, TOP_RIGHT = Align.AlignTop | Align.AlignLeft, Align.AlignTop | Align.AlignRight
BOTTOM_LEFT = Align.AlignBottom | Align.AlignLeft
BOTTOM_RIGHT = Align.AlignBottom | Align.AlignRight

# Over a picture, captions are light on dark in either theme.
_BACKING = QColor(10, 12, 16, 215)
_FIGURE_COLOURS = {Pane.INPUT: DARK.noisy, Pane.RESTORED: DARK.restored, Pane.RIVAL: DARK.rival}

Run = tuple[str, str]
"""Some text and its colour."""


def title_runs(pane: Pane, title: words.Title) -> list[Run]:
    colour = DARK.muted if title.idle else _FIGURE_COLOURS.get(pane, DARK.text)
    return [(title.name, DARK.text), (title.figures, colour)]


def paint_chip(
    painter: QPainter, area: QRectF, corner: Align, runs: Sequence[Run], em: float
) -> QRectF:
    """Write in a corner of `area`, and return the area that is left above or below.

    Runs that do not fit side by side get a chip each. A chip that would hide the pane is left out.
    """
    runs, margin = [run for run in runs if run[0]], em / 2
    painter.setFont(_font(painter, em))
    room = QRectF(0, 0, area.width() - 4 * margin, area.height())
    wrapping = Qt.TextFlag.TextWordWrap
    places = [painter.boundingRect(room, wrapping, text) for text, _ in runs]
    width = sum(place.width() + margin for place in places) + margin
    if len(runs) > 1 and width > area.width() - 2 * margin:
        for run in runs:
            area = paint_chip(painter, area, corner, [run], em)
        return area
    height = max((place.height() for place in places), default=0) + margin
    if not runs or width > area.width() or height > area.height() / 2:
        return area
    box = QRectF(area.left() + margin, area.top() + margin, width, height)
    if corner & Align.AlignRight:
        box.moveRight(area.right() - margin)
    if corner & Align.AlignBottom:
        box.moveBottom(area.bottom() - margin)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_BACKING)
    painter.drawRoundedRect(box, 0.35 * em, 0.35 * em)
    room.moveTo(box.left() + margin, box.top() + margin / 2)
    for (text, colour), place in zip(runs, places, strict=True):
        painter.setPen(QColor(colour))
        painter.drawText(room, wrapping, text)
        room.translate(place.width() + margin, 0)
    used = height + margin / 2
    top, bottom = (0, -used) if corner & Align.AlignBottom else (used, 0)
    return area.adjusted(0, top, 0, bottom)


def caption_strip(top: Array, shown: DisplayFrame, panes: tuple[Pane, ...]) -> None:
    """Paint each pane's title and figures on the top rows of a recording. Any thread may."""
    rows, columns, _ = top.shape
    width, rgb = columns / len(panes), QImage.Format.Format_RGB888
    image = QImage(cast(bytes, sip.voidptr(top.ctypes.data)), columns, rows, top.strides[0], rgb)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, pane in enumerate(panes):
            runs = title_runs(pane, words.pane_title(shown, pane))
            area = QRectF(number * width, 0, width, 2 * rows)  # a chip may fill half its area
            paint_chip(painter, area, TOP_LEFT, runs, min(width / 28, rows / 6))


def paint_scoreboard(painter: QPainter, cell: QRectF, captions: Captions, colours: Colours) -> None:
    painter.fillRect(cell, QColor(colours.panel))
    unit = min(cell.height() / 20, cell.width() / 34)
    top = cell.center().y() - (9.2 if captions.warning else 7.6) * unit

    def write(
        text: str, colour: str, size: float, down: float, place: int = 0, of: int = 1
    ) -> None:
        width = (cell.width() - 3 * unit) / of
        box = QRectF(cell.left() + 1.5 * unit + place * width, top + down * unit, width, 6 * unit)
        painter.setFont(_font(painter, size * unit, bold=size > 1.5))
        painter.setPen(QColor(colour))
        painter.drawText(box, Align.AlignHCenter | Align.AlignTop | Qt.TextFlag.TextWordWrap, text)

    gains = captions.headline.value.startswith("+") and captions.headline.value != "+0.0 dB"
    write(captions.headline.value, colours.restored if gains else colours.text, 4.6, 0.6)
    write(captions.headline.name, colours.muted, 1.25, 6.2)
    for place, figure in enumerate(captions.pace):
        write(
            figure.value,
            colours.text,
            2.05 if len(captions.pace) < 4 else 1.6,
            9.8,
            place,
            len(captions.pace),
        )
        write(figure.name, colours.muted, 1.1, 12.5, place, len(captions.pace))
    write(captions.warning, colours.noisy, 1.05, 15.2)


def _font(painter: QPainter, pixels: float, bold: bool = True) -> QFont:
    font = QFont(painter.font())
    font.setPixelSize(max(1, int(pixels)))
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font
