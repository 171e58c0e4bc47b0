"""Loading, editing and saving the defect map that is in use."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from desalt.filters.defects import DefectMap

from ... import defect_file
from ...edits.corrections import Pixel
from ...errors import DesaltError
from ...media.write.target import check_output
from ..editing import history
from ..state import State
from ..state_parts import Tool, Version
from ..store import Store


def misfit(state: State, defects: DefectMap | None = None) -> str:
    """Why a map, by default the one in use, cannot be applied to the source. Empty if it can."""
    defects = defects or state.settings.defects
    if defects is None or state.source is None:
        return ""
    info = state.source.info
    if (defects.width, defects.height) == (info.width, info.height):
        return ""
    return (
        f"the defect map is for {defects.width}x{defects.height} pictures and is not applied to "
        f"this {info.width}x{info.height} one: clear it, or find this one's defects"
    )


def counted(defects: DefectMap) -> str:
    counts = {"pixel": defects.pixels, "column": defects.columns, "row": defects.rows}
    return ", ".join(
        f"{len(marks)} {kind}{'s' * (len(marks) != 1)}"
        for kind, marks in counts.items()
        if marks or kind == "pixel"
    )


def toggle(store: Store, x: int, y: int, reach: int = 0) -> None:
    """Unmark the nearest defect within `reach` of a stored pixel, or else mark that pixel."""
    if (defects := _editable(store)) and x < defects.width and y < defects.height:
        marks = [
            *defects.pixels,
            *((c, y) for c in defects.columns),
            *((x, r) for r in defects.rows),
        ]
        near = [(max(abs(mx - x), abs(my - y)), mx, my) for mx, my in marks]
        distance, *nearest = min(near, default=(reach + 1, x, y))
        _change(store, defects.toggled(*(nearest if distance <= reach else (x, y))))


class Stroke:
    """One stroke of the brush, which is one step to undo. Erasing leaves columns and rows."""

    def __init__(self, store: Store, erase: bool) -> None:
        self._store, self._erase = store, erase
        self._last: Pixel | None = None
        self._begun = False

    def move_to(self, pixel: Pixel | None) -> None:
        """None is a place outside the picture."""
        last, self._last = self._last, pixel
        if pixel is None or (defects := _editable(self._store)) is None:
            return
        swept = _swept(last or pixel, pixel, self._store.state.editing.brush, defects)
        pixels = defects.pixels - swept if self._erase else defects.pixels | swept
        if pixels != defects.pixels:
            (_use if self._begun else _change)(self._store, replace(defects, pixels=pixels), None)
            self._begun = True


def joined(one: DefectMap, other: DefectMap) -> DefectMap:
    marks = one.pixels | other.pixels, one.columns | other.columns, one.rows | other.rows
    return DefectMap(one.width, one.height, *marks)


def add(store: Store, found: DefectMap) -> None:
    """Add to the map. One of another size is replaced."""
    if (old := store.state.applied.defects) and not misfit(store.state, found):
        found = joined(old, found)
    if found != old:
        _change(store, found)
    _show_marks(store)


def load(store: Store, path: Path) -> None:
    def use(defects: DefectMap) -> None:
        if reason := misfit(store.state, defects):
            store.fail(DesaltError(reason.partition(": ")[0]))
        else:
            _change(store, defects, path)
            _show_marks(store)

    store.in_background(lambda: defect_file.load(path), use)


def save(store: Store, path: Path) -> None:
    def outdated(versions: tuple[Version, ...]) -> tuple[Version, ...]:
        return tuple(
            v._replace(defects_path=None) if v.defects_path == path else v for v in versions
        )

    if defects := store.state.settings.defects:
        try:
            check_output(path, overwrite=True, inputs=store.state.inputs)
            defect_file.save(defects, path)
        except DesaltError as error:
            store.fail(error)
        else:
            _use(store, defects, path)
            store.set(
                undos=outdated(store.state.editing.undos), redos=outdated(store.state.editing.redos)
            )
            store.tell(f"Defect map saved as {path}", path)


def clear(store: Store) -> None:
    _change(store, None)


def _show_marks(store: Store) -> None:
    if not store.state.editing.marks_defects:
        store.set(tool=Tool.MARK)


def _editable(store: Store) -> DefectMap | None:
    state = store.state
    if reason := misfit(state):
        store.fail(DesaltError(reason))
    elif state.source:
        info = state.source.info
        return state.settings.defects or DefectMap(info.width, info.height)
    return None


def _swept(start: Pixel, end: Pixel, width: int, within: DefectMap) -> set[Pixel]:
    corner = np.minimum(start, end) - width
    line = np.zeros(np.abs(np.subtract(start, end))[::-1] + 2 * width + 1, np.uint8)
    cv2.line(line, (start - corner).tolist(), (end - corner).tolist(), (1,))
    tip = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width))
    places = np.argwhere(cv2.dilate(line, tip))[:, ::-1] + corner
    return {(x, y) for x, y in places.tolist() if 0 <= x < within.width and 0 <= y < within.height}


def _change(store: Store, defects: DefectMap | None, path: Path | None = None) -> None:
    history.change(store, defects=defects, defects_path=path)


def _use(store: Store, defects: DefectMap | None, path: Path | None) -> None:
    history.amend(store, defects=defects, defects_path=path)
