"""Paints what points at pixels: marks, outlines, the pointer and the wipe. In device pixels."""

from desalt.filters.defects import DefectMap
from desalt.filters.picture import Array
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ...edits.corrections import Correction
from ...stream.result import Result
from ...viewer.render import defect_layer as layers
from ...viewer.render import outlines
from ...viewer.render.defect_layer import MARK_SIDE
from ...viewer.render.framing import Framing

_SHADOW = QColor(0, 0, 0, 190)


def defect_layer(defects: DefectMap, framing: Framing, ratio: float) -> QImage:
    """An image the size of a cell, since thousands of marks are too many to paint every frame."""
    return _image(layers.defect_layer(defects.mask(), framing, ratio))


def outline_layer(
    repaired: Result | None, corrections: tuple[Correction, ...], framing: Framing, ratio: float
) -> QImage:
    repairs = outlines.repaired_pixels(repaired) if repaired else None
    return _image(outlines.outline_layer(repairs, corrections, framing, ratio))


def _image(rgba: Array) -> QImage:
    image = QImage(rgba.tobytes(), rgba.shape[1], len(rgba), QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def paint_brush(
    painter: QPainter, framing: Framing, pixel: tuple[int, int], width: int, ratio: float
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    radii = [max(width * scale / 2, 2 * ratio) for scale in framing.scale]
    for cell in framing.cells:
        painter.setClipRect(QRectF(*cell))
        middle = QPointF(*framing.place_of(*pixel)) + QPointF(cell.x, cell.y)
        for ink, line in ((_SHADOW, 3), (QColor("white"), 1)):
            painter.setPen(QPen(ink, line * ratio))
            painter.drawEllipse(middle, radii[0], radii[1])
    painter.setClipping(False)


def paint_pointer(
    painter: QPainter, framing: Framing, pixel: tuple[int, int], ratio: float
) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for cell in framing.cells:
        painter.setClipRect(QRectF(*cell))
        box = _box(framing, *pixel, ratio).translated(cell.x, cell.y)
        for ink, line in ((_SHADOW, 3), (QColor("white"), 1)):
            painter.setPen(QPen(ink, line * ratio, join=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(box)
    painter.setClipping(False)


def paint_wipe(painter: QPainter, cell: QRectF, x: float, ratio: float) -> None:
    middle, radius = QPointF(x, cell.center().y()), 14 * ratio
    for colour, width in ((_SHADOW, 4), (QColor("white"), 2)):
        painter.setPen(QPen(colour, width * ratio, cap=Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(x, cell.top(), x, cell.bottom()))
    painter.setPen(QPen(_SHADOW, ratio))
    painter.setBrush(QColor("white"))
    painter.drawEllipse(middle, radius, radius)
    painter.setBrush(_SHADOW)
    for side in (-radius, radius):
        corners = (0.68, 0), (0.22, 0.34), (0.22, -0.34)
        painter.drawPolygon(QPolygonF([middle + QPointF(a * side, b * side) for a, b in corners]))


def _box(framing: Framing, x: int, y: int, ratio: float) -> QRectF:
    width, height = (max(scale + 3 * ratio, MARK_SIDE * ratio) for scale in framing.scale)
    across, down = framing.place_of(x, y)
    return QRectF(round(across - width / 2), round(down - height / 2), round(width), round(height))
