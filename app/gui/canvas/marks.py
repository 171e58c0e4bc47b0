"""Paints what points at pixels: the defect map, the pointer and the wipe. All in device pixels."""

from desalt.filters.defects import DefectMap
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ...viewer.render.framing import Framing

MARK_SIDE = 9
"""The least side of a mark, in logical pixels."""

DEFECT_COLOUR = QColor("#ff3df2")
_SHADOW = QColor(0, 0, 0, 190)


def defect_layer(defects: DefectMap, framing: Framing, ratio: float) -> QImage:
    """An image the size of a cell, since thousands of marks are too many to paint every frame."""
    layer = QImage(*framing.cells[0][2:], QImage.Format.Format_ARGB32_Premultiplied)
    layer.fill(Qt.GlobalColor.transparent)
    ends = [((x, y), (x, y)) for x, y in defects.pixels]
    ends += [((x, 0), (x, defects.height - 1)) for x in defects.columns]
    ends += [((0, y), (defects.width - 1, y)) for y in defects.rows]
    boxes = [
        _box(framing, *first, ratio).united(_box(framing, *last, ratio)) for first, last in ends
    ]
    with QPainter(layer) as painter:
        _outline(painter, boxes, DEFECT_COLOUR, ratio)
    return layer


def paint_pointer(
    painter: QPainter, framing: Framing, pixel: tuple[int, int], ratio: float
) -> None:
    for cell in framing.cells:
        painter.setClipRect(QRectF(*cell))
        box = _box(framing, *pixel, ratio).translated(cell.x, cell.y)
        _outline(painter, [box], QColor("white"), ratio)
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


def _outline(painter: QPainter, boxes: list[QRectF], colour: QColor, ratio: float) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for ink, width in ((_SHADOW, 3), (colour, 1)):
        painter.setPen(QPen(ink, width * ratio, join=Qt.PenJoinStyle.MiterJoin))
        for box in boxes:
            painter.drawRect(box)
