"""The panes, with all that is painted over them."""

from functools import lru_cache
from time import perf_counter

from PyQt6.QtCore import QRect, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QRegion

from ...edits.corrections import in_frame
from ...viewer.render.framing import Framing, Rect
from ...viewer.render.renderer import Rendered
from ...viewer.session import Session
from ...viewer.state_parts import Tool
from ...viewer.view import Mode
from ..theme import DARK, colours
from . import marks, overlays
from .captions import Captions, captions
from .overlays import BOTTOM_LEFT, BOTTOM_RIGHT, TOP_LEFT, TOP_RIGHT, paint_chip
from .screen import Screen

_POINTER_FROM_ZOOM = 4


class PaneCanvas(Screen):
    def __init__(self, session: Session) -> None:
        super().__init__(session, lambda state: state.view)
        self.captions: Captions | None = None
        self._defect_layer = lru_cache(1)(marks.defect_layer)
        self._outlines = lru_cache(2)(marks.outline_layer)
        self.setAccessibleName("Picture")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(320, 200)
        session.watch(captions, self._caption)
        session.watch(
            lambda s: (s.wipe, s.pointer, s.editing, s.chrome, s.opening), lambda _: self.update()
        )

    @property
    def framing(self) -> Framing | None:
        """As the state now has it, which the screen may be a frame behind."""
        return self.canvas_view.framing(self.rendered.shown) if self.rendered else None

    @property
    def em(self) -> float:
        """The size of the captions' type, in device pixels. Full screen is for a whole room."""
        if self.session.state.chrome.full_screen:
            return self.canvas_view.size[1] / 30
        return min(max(self.height() / 44, 14), 20) * self.devicePixelRatioF()

    def wipe_place(self, framing: Framing) -> int:
        cell = framing.cells[0]
        return cell.x + round(self.session.state.wipe * cell.width)

    def present(self, rendered: Rendered) -> None:
        before, self.rendered, began = self.rendered, rendered, perf_counter()
        region = QRegion(self.rect())
        if before and before.framing == rendered.framing:
            region = QRegion()
            for cell in rendered.framing.cells:
                region += self._logical(cell)
        self.repaint(region)
        self.session.displayed(rendered.shown, rendered.seconds + perf_counter() - began)

    def paint(self, painter: QPainter, event: QPaintEvent) -> None:
        state, rendered = self.session.state, self.rendered
        theme = DARK if state.chrome.full_screen else colours()
        whole = QRectF(0, 0, *self.canvas_view.size)
        painter.fillRect(whole.toRect().adjusted(0, 0, 1, 1), QColor(theme.stage))
        if rendered is None:
            self._paint_prompt(painter, whole)
            return
        framing, areas = rendered.framing, self._areas(rendered)
        for number, (pane, area) in enumerate(zip(rendered.images, areas, strict=True)):
            cell = framing.cells[min(number, len(framing.cells) - 1)]
            source = area.translated(-cell.x, -cell.y)
            if not area.isEmpty():
                painter.drawImage(area.topLeft(), self.image(rendered, pane), source)
        self._paint_marks(painter, rendered)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if rendered.canvas_view.view.mode is Mode.WIPE:
            cell_area, ratio = QRectF(*framing.cells[0]), self.devicePixelRatioF()
            painter.setClipRect(cell_area)
            marks.paint_wipe(painter, cell_area, self.wipe_place(framing), ratio)
            painter.setClipping(False)
        if self.captions and state.chrome.overlays:
            self._paint_captions(painter, rendered, areas, self.captions)
            if framing.spare and event.region().intersects(self._logical(framing.spare)):
                overlays.paint_scoreboard(painter, QRectF(*framing.spare), self.captions, theme)

    def _areas(self, rendered: Rendered) -> list[QRectF]:
        """Where each pane is seen."""
        areas = [QRectF(*cell) for cell in rendered.framing.cells]
        if rendered.canvas_view.view.mode is Mode.WIPE:
            areas.append(QRectF(areas[0]))
            areas[0].setRight(self.wipe_place(rendered.framing))
            areas[1].setLeft(areas[0].right())
        return areas

    def _paint_marks(self, painter: QPainter, rendered: Rendered) -> None:
        state, framing, ratio = self.session.state, rendered.framing, self.devicePixelRatioF()
        editing, shown = state.editing, rendered.shown
        if editing.marks_defects and (defects := shown.sides[0].settings.defects):
            cell = framing.cells[0]  # the others stay clear, to show what the map does
            painter.drawImage(cell.x, cell.y, self._defect_layer(defects, framing, ratio))
        if editing.outlines or editing.corrects:
            made = in_frame(state.settings.corrections, shown.result.original.index)
            drawn = (*made, *filter(None, [editing.sketch]))
            for cell in framing.cells:
                repairs = shown.result if cell is framing.cells[0] else None
                painter.drawImage(cell.x, cell.y, self._outlines(repairs, drawn, framing, ratio))
        if state.pointer and editing.tool in (Tool.BRUSH, Tool.MEND):
            marks.paint_brush(painter, framing, state.pointer, editing.brush, ratio)
        elif state.pointer and (framing.zoom >= _POINTER_FROM_ZOOM or not self.underMouse()):
            marks.paint_pointer(painter, framing, state.pointer, ratio)

    def _paint_captions(
        self, painter: QPainter, rendered: Rendered, areas: list[QRectF], captions: Captions
    ) -> None:
        em, wiping = self.em, rendered.canvas_view.view.mode is Mode.WIPE
        for number, (pane, area) in enumerate(zip(rendered.images, areas, strict=True)):
            if title := captions.titles.get(pane):
                corner = TOP_RIGHT if wiping and number else TOP_LEFT
                paint_chip(painter, area, corner, overlays.title_runs(pane, title), em)
        cells, em = [QRectF(*cell) for cell in rendered.framing.cells], 0.85 * em
        first, last = cells[0], cells[-1]
        # Else the scoreboard or the status line has them.
        if self.session.state.chrome.full_screen and rendered.framing.spare is None:
            last = paint_chip(painter, last, BOTTOM_RIGHT, [(captions.pace_line, DARK.text)], em)
            area = first if len(cells) > 1 else last
            first = paint_chip(painter, area, BOTTOM_LEFT, [(captions.warning, DARK.noisy)], em)
        if rendered.levels:
            text = "Levels {} to {}".format(*rendered.levels)
            paint_chip(painter, first, BOTTOM_LEFT, [(text, DARK.muted)], em)
        area = last if len(cells) > 1 else first
        paint_chip(painter, area, BOTTOM_RIGHT, [(captions.recording, DARK.danger)], em)

    def _paint_prompt(self, painter: QPainter, area: QRectF) -> None:
        state, font = self.session.state, painter.font()
        font.setPixelSize(round(1.2 * self.em))
        painter.setFont(font)
        painter.setPen(QColor(colours().muted))
        idle = "Drop a video or an image here, or choose a source above."
        opening = state.opening or (state.source and not self.session.sources.failed)
        painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "Opening…" if opening else idle)

    def _caption(self, captions: Captions | None) -> None:
        self.captions = captions
        self.setAccessibleDescription(captions.spoken if captions else "")
        framing = self.rendered and self.rendered.framing
        shown = self.session.state.shown
        if not (framing and shown and shown.pace and self.session.state.playing):
            self.update()
        elif framing.spare:  # the next frame will bring the panes' captions with it
            self.update(self._logical(framing.spare))

    def _logical(self, cell: Rect) -> QRect:
        ratio = self.devicePixelRatioF()
        return QRectF(*(side / ratio for side in cell)).toAlignedRect()
