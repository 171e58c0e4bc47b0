"""The control for the width of a brush."""

from ...viewer.session import Session
from ..controls.number_field import NumberField

_WIDEST = 101


def brush_width(session: Session) -> NumberField:
    width = NumberField("Width", "Brush width", "The brush's width, in the picture's pixels.")
    width.set_range(1, _WIDEST, 2, 0)
    width.changed.connect(lambda pixels: session.set(brush=round(pixels)))
    session.watch(lambda state: state.editing.brush, width.show_value)
    return width
