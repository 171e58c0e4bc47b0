"""Small icons, drawn in the theme's colours so that they are sharp at any scale."""

from importlib.resources import files

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon, QPainter, QPixmap
from PyQt6.QtSvg import QSvgRenderer

from .theme import Colours

_SIZES = 16, 18, 32, 36, 64, 128
_SOLID = 'fill="currentColor"'
_SPEAKER = f'<path {_SOLID} d="M3 10h3l5-4v12l-5-4H3z"/>'
_SHAPES = {
    "play": f'<path {_SOLID} d="M7 4.5v15l12.5-7.5z"/>',
    "pause": f'<path {_SOLID} d="M6.5 5h3v14h-3zM14.5 5h3v14h-3z"/>',
    "previous": f'<path d="M6 6v12"/><path {_SOLID} d="M18 7v10l-8-5z"/>',
    "next": f'<path d="M18 6v12"/><path {_SOLID} d="M6 7v10l8-5z"/>',
    "loop": '<path d="M4 12v-1a4 4 0 0 1 4-4h12l-3-3M20 12v1a4 4 0 0 1-4 4H4l3 3"/>',
    "record": '<circle cx="12" cy="12" r="7" fill="DANGER" stroke="none"/>',
    "stop": '<rect x="5" y="5" width="14" height="14" rx="2" fill="DANGER" stroke="none"/>',
    "snapshot": '<path d="M3 8h4l2-3h6l2 3h4v11H3z"/><circle cx="12" cy="13" r="3"/>',
    "export": '<path d="M12 4v11M7.5 11l4.5 4.5 4.5-4.5M4 16v4h16v-4"/>',
    "open": '<path d="M3 5h6l2 3h10v11H3z"/>',
    "zoom-in": '<path d="M5 12h14M12 5v14"/>',
    "zoom-out": '<path d="M5 12h14"/>',
    "full-screen": '<path d="M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"/>',
    "undo": '<path d="M8 5 4 9l4 4M4 9h11a5 5 0 0 1 0 10h-5"/>',
    "redo": '<path d="m16 5 4 4-4 4M20 9H9a5 5 0 0 0 0 10h5"/>',
    "send": '<path d="M3 7h12v10H3zM15 11l6-3.5v9L15 13"/>',
    "sound": f'{_SPEAKER}<path d="M15 9a4 4 0 0 1 0 6M18 6a8 8 0 0 1 0 12"/>',
    "muted": f'{_SPEAKER}<path d="m16 9.5 5 5m0-5-5 5"/>',
    "microphone": '<rect x="9" y="3" width="6" height="11" rx="3"/>'
    '<path d="M5 11a7 7 0 0 0 14 0M12 18v3"/>',
    "panel": '<path d="M3 5h18v14H3zM15 5v14"/>',
}


def icon(name: str, colours: Colours) -> QIcon:
    return _drawn(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" color="{colours.text}" '
        'fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" '
        f'stroke-linejoin="round">{_SHAPES[name].replace("DANGER", colours.danger)}</svg>'
    )


def application_icon() -> QIcon:
    return _drawn(files("desalt.assets").joinpath("icon.svg").read_text("utf-8"))


def _drawn(svg: str) -> QIcon:
    renderer, drawn = QSvgRenderer(svg.encode()), QIcon()
    for size in _SIZES:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        drawn.addPixmap(pixmap)
    return drawn
