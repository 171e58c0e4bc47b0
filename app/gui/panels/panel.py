"""The column beside the picture: the repairs on one page, and the filters and noise on another."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QScrollArea, QTabBar, QWidget

from ...viewer.session import Session
from ..actions import Actions
from ..controls.basic import STRETCH, column, named
from .corrections_box import CorrectionsBox
from .defects_box import DefectsBox
from .filter_box import FilterBox
from .noise_box import NoiseBox
from .readings_box import ReadingsBox
from .repairs_box import RepairsBox

_WIDTH_IN_DIGITS = 39
_ROOMY_LINES = 40


class Panel(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setFixedWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        tabs = named(QTabBar(), "Page", "Experiment has the published filters, and added noise.")
        tabs.setDrawBase(False)
        for title in ("Repair", "Experiment"):
            tabs.addTab(title)
        corrections, self._readings = CorrectionsBox(session, actions), ReadingsBox(session)
        repair = _page(RepairsBox(session, actions), corrections, DefectsBox(session, actions))
        experiment = _page(
            NoiseBox(session),
            FilterBox(session, actions, rival=False),
            FilterBox(session, actions, rival=True),
        )
        layout = column(tabs, repair, experiment, self._readings, spacing=0)
        for page in (repair, experiment):
            layout.setStretchFactor(page, 1)
        self.setLayout(layout)
        watch = session.watch
        watch(lambda state: int(state.chrome.experimenting), tabs.setCurrentIndex)
        tabs.currentChanged.connect(lambda index: session.set(experimenting=bool(index)))
        watch(lambda state: not state.chrome.experimenting, repair.setVisible)
        for each in (experiment, self._readings):
            watch(lambda state: state.chrome.experimenting, each.setVisible)
        watch(lambda state: state.is_file or state.editing.marks_defects, corrections.setVisible)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._readings.fit(self.height() > _ROOMY_LINES * self.fontMetrics().height())


def _page(*boxes: QWidget) -> QScrollArea:
    layout, controls, scroll = column(*boxes, STRETCH, spacing=18), QWidget(), QScrollArea()
    layout.setContentsMargins(12, 12, 12, 10)
    controls.setLayout(layout)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setWidgetResizable(True)
    scroll.setWidget(controls)
    return scroll
