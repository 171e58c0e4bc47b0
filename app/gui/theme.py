"""The window's colours and style, in light and dark."""

from dataclasses import asdict, dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QGuiApplication, QPalette
from PyQt6.QtWidgets import QApplication

from ..viewer.state_parts import Theme


@dataclass(frozen=True)
class Colours:
    panel: str
    field: str
    stage: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    noisy: str
    restored: str
    rival: str
    danger: str


DARK = Colours(
    panel="#1b1e24",
    field="#2a2f38",
    stage="#0e1013",
    line="#39404b",
    text="#e9ecf1",
    muted="#9ba4b2",
    accent="#5aa9ff",
    on_accent="#08121f",
    noisy="#ffb454",
    restored="#5fdc9a",
    rival="#c9a2ff",
    danger="#ff6b6b",
)
LIGHT = Colours(
    panel="#f6f7f9",
    field="#ffffff",
    stage="#dfe3e8",
    line="#c8ced7",
    text="#1a1f27",
    muted="#596373",
    accent="#1668d0",
    on_accent="#ffffff",
    noisy="#a85800",
    restored="#0b7a45",
    rival="#7440c9",
    danger="#c62828",
)

_SHEET = Template("""
QMenuBar { background: $panel; border-bottom: 1px solid $line; }
QMenuBar::item { padding: 4px 10px; background: transparent; }
QMenuBar::item:selected { background: $line; }
QToolTip { background: $field; color: $text; border: 1px solid $line; padding: 4px; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QStatusBar::item { border: none; }
#panel { border-left: 1px solid $line; }
#messages, #exports { background: $field; border-top: 1px solid $line; }
#readings { border-top: 1px solid $line; }
QLabel[role="heading"] { color: $text; font-weight: 600; }
QLabel[role="note"] { color: $muted; }
QLabel[role="key"] { color: $accent; font-weight: 600; }
QLabel[role="warning"] { color: $noisy; }
QLabel[role="refusal"] { color: $danger; }
QLabel[role="recording"] { color: $danger; font-weight: 600; }
QToolButton { border: 1px solid transparent; border-radius: 5px; padding: 4px 5px; }
QToolButton:hover { background: $line; }
QToolButton:checked { background: $field; border-color: $line; color: $accent; }
QToolButton[role="framed"] { background: $field; border-color: $line; }
QToolButton[role="framed"]:checked { background: $accent; color: $on_accent; }
QToolButton[role="main"] { background: $accent; color: $on_accent; padding: 4px 10px; }
QToolButton[role="main"]:disabled { background: $field; color: $muted; }
QToolButton[role="framed"]:hover, QToolButton:focus { border-color: $accent; }
QComboBox, QAbstractSpinBox, QLineEdit { background: $field; border: 1px solid $line; }
QComboBox, QAbstractSpinBox, QLineEdit { border-radius: 5px; }
QComboBox { padding: 4px 8px; combobox-popup: 0; }
QAbstractSpinBox { padding: 2px; }
QLineEdit { padding: 4px; }
QAbstractSpinBox QLineEdit { border: none; padding: 0; }
QComboBox:hover, QComboBox:focus, QAbstractSpinBox:focus { border-color: $accent; }
QLineEdit:focus { border-color: $accent; }
QComboBox::drop-down { border: none; width: 22px; }
QComboBox::down-arrow { image: url("$chevron"); width: 12px; height: 12px; }
QComboBox QAbstractItemView { background: $field; border: 1px solid $line; padding: 3px; }
QComboBox QAbstractItemView { selection-background-color: $accent; selection-color: $on_accent; }
QCheckBox::indicator { width: 12px; height: 12px; border-radius: 3px; }
QCheckBox::indicator:checked { background: $ticked; border: 1px solid $ticked; }
QCheckBox::indicator:checked { image: url("$tick"); }
QCheckBox::indicator:unchecked { background: $field; border: 1px solid $muted; }
QCheckBox::indicator:focus { border-color: $text; }
QFileDialog QToolButton { background: $muted; }
QSlider { min-height: 20px; }
QSlider::groove { height: 4px; border-radius: 2px; background: $line; }
QSlider::sub-page { border-radius: 2px; background: $accent; }
QSlider::handle { width: 14px; margin: -5px 0; border-radius: 7px; background: $accent; }
QSlider::handle:focus { width: 10px; border: 2px solid $text; }
QSlider::sub-page:disabled, QSlider::handle:disabled { background: $line; }
QProgressBar { background: $line; border: none; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollBar:vertical { width: 8px; background: transparent; }
QScrollBar::handle:vertical { background: $line; border-radius: 4px; min-height: 24px; }
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical { height: 0; }
QScrollBar::add-page:vertical, QScrollBar::sub-page:vertical { background: transparent; }
QTabBar::tab { padding: 7px 0; color: $muted; border-bottom: 1px solid $line; }
QTabBar::tab:selected { color: $text; border-bottom: 2px solid $accent; }
QTabBar::tab:focus { color: $accent; }
""")


def colours() -> Colours:
    """Those now in use."""
    return LIGHT if QGuiApplication.palette().window().color().lightness() > 127 else DARK


def apply_theme(theme: Theme) -> None:
    hints = QGuiApplication.styleHints()
    application: object = QApplication.instance()
    assert hints is not None
    assert isinstance(application, QApplication)
    system_is_light = hints.colorScheme() == Qt.ColorScheme.Light
    chosen = LIGHT if theme is Theme.LIGHT or (theme is Theme.SYSTEM and system_is_light) else DARK
    chevron, tick = (
        Path(str(files("desalt.assets") / f"{name}.svg")).as_posix() for name in ("chevron", "tick")
    )
    sheet = _SHEET.substitute(asdict(chosen), chevron=chevron, tick=tick, ticked=LIGHT.accent)
    if application.styleSheet() != sheet:
        application.setStyleSheet("")
        application.setStyle("Fusion")
        application.setPalette(_palette(chosen))
        application.setStyleSheet(sheet)


def _palette(chosen: Colours) -> QPalette:
    palette, role = QPalette(QColor(chosen.field), QColor(chosen.panel)), QPalette.ColorRole
    inks = role.WindowText, role.Text, role.ButtonText
    for roles, colour in (
        (inks, chosen.text),
        ((role.Base, role.AlternateBase), chosen.field),
        ((role.Highlight, role.Link, role.Accent), chosen.accent),
        ((role.HighlightedText,), chosen.on_accent),
        ((role.PlaceholderText,), chosen.muted),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(chosen.muted)
    faded.setAlphaF(0.7)
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
