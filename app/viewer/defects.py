"""Loading, editing and saving the defect map that is in use."""

from dataclasses import replace
from pathlib import Path

from desalt.filters.defects import DefectMap

from .. import defect_file
from ..errors import DesaltError
from ..media.write.target import check_output
from .board import Board
from .state import State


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


def toggle(board: Board, x: int, y: int, reach: int = 0) -> None:
    """Unmark the nearest defect within `reach` of a stored pixel, or else mark that pixel."""
    state = board.state
    if reason := misfit(state):
        board.fail(DesaltError(reason))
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
        _use(board, defects.toggled(*(nearest if distance <= reach else (x, y))), None)


def load(board: Board, path: Path) -> None:
    def use(defects: DefectMap) -> None:
        if reason := misfit(board.state, defects):
            board.fail(DesaltError(reason))
        else:
            _use(board, defects, path)
            board.set(marking=True)

    board.in_background(lambda: defect_file.load(path), use)


def save(board: Board, path: Path) -> None:
    if defects := board.state.settings.defects:
        try:
            check_output(path, overwrite=True, inputs=board.state.inputs)
            defect_file.save(defects, path)
        except DesaltError as error:
            board.fail(error)
        else:
            _use(board, defects, path)
            board.tell(f"Defect map saved as {path}", path)


def clear(board: Board) -> None:
    _use(board, None, None)


def _use(board: Board, defects: DefectMap | None, path: Path | None) -> None:
    board.set(settings=replace(board.state.settings, defects=defects, defects_path=path))
