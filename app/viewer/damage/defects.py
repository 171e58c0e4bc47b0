"""Loading, editing and saving the defect map that is in use."""

from dataclasses import replace
from pathlib import Path

from desalt.filters.defects import DefectMap

from ... import defect_file
from ...errors import DesaltError
from ...media.write.target import check_output
from ..state import State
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
        f"this {info.width}x{info.height} one: learn a map at this size with `desalt defects`"
    )


def toggle(store: Store, x: int, y: int, reach: int = 0) -> None:
    """Unmark the nearest defect within `reach` of a stored pixel, or else mark that pixel."""
    state = store.state
    if reason := misfit(state):
        store.fail(DesaltError(reason))
    elif state.source and x < state.source.info.width and y < state.source.info.height:
        info = state.source.info
        defects = state.settings.defects or DefectMap(info.width, info.height)
        marks = [
            *defects.pixels,
            *((c, y) for c in defects.columns),
            *((x, r) for r in defects.rows),
        ]
        near = [(max(abs(mx - x), abs(my - y)), mx, my) for mx, my in marks]
        distance, *nearest = min(near, default=(reach + 1, x, y))
        _use(store, defects.toggled(*(nearest if distance <= reach else (x, y))), None)


def load(store: Store, path: Path) -> None:
    def use(defects: DefectMap) -> None:
        if reason := misfit(store.state, defects):
            store.fail(DesaltError(reason))
        else:
            _use(store, defects, path)
            store.set(marking=True)

    store.in_background(lambda: defect_file.load(path), use)


def save(store: Store, path: Path) -> None:
    if defects := store.state.settings.defects:
        try:
            check_output(path, overwrite=True, inputs=store.state.inputs)
            defect_file.save(defects, path)
        except DesaltError as error:
            store.fail(error)
        else:
            _use(store, defects, path)
            store.tell(f"Defect map saved as {path}", path)


def clear(store: Store) -> None:
    _use(store, None, None)


def _use(store: Store, defects: DefectMap | None, path: Path | None) -> None:
    store.set(settings=replace(store.state.settings, defects=defects, defects_path=path))
