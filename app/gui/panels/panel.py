"""The column of controls and readings beside the picture."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QScrollArea, QWidget

from ...viewer.session import Session
from ..actions import Actions
from ..controls.basic import STRETCH, column
from .defects_box import DefectsBox
from .filter_box import FilterBox
from .noise_box import NoiseBox
from .readings_box import ReadingsBox

_WIDTH_IN_DIGITS = 39
_ROOMY_LINES = 40


class Panel(QFrame):
    def __init__(self, session: Session, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setFixedWidth(_WIDTH_IN_DIGITS * self.fontMetrics().horizontalAdvance("0"))
        boxes = column(
            NoiseBox(session),
            FilterBox(session, rival=False),
            FilterBox(session, rival=True),
            DefectsBox(session, actions),
            STRETCH,
            spacing=14,
        )
        boxes.setContentsMargins(12, 6, 12, 10)
        controls = QWidget()
        controls.setLayout(boxes)
        scroll = QScrollArea()
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidgetResizable(True)
        scroll.setWidget(controls)
        self._readings = ReadingsBox(session)
        layout = column(scroll, self._readings, spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._readings.fit(self.height() > _ROOMY_LINES * self.fontMetrics().height())
