"""Works the real window as a user does: by keys, by clicks, and by the names of its controls."""

import time

import numpy as np
from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt6.QtGui import QAction, QImage, QKeySequence, QMouseEvent, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import (
    QApplication,
    QFileDialog,
    QFrame,
    QLineEdit,
    QListView,
    QMessageBox,
    QWidget,
)

PATIENCE = 120  # seconds: a kernel may have to compile, on a loaded machine
LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def pixels(widget):
    """What a widget shows, as RGB."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    data = image.constBits().asstring(image.sizeInBytes())
    return np.frombuffer(data, np.uint8).reshape(image.height(), image.width(), 4)[..., :3]


class User:
    def __init__(self, window, echoed):
        self.window, self.session, self.canvas = window, window.session, window.canvas
        self.echoed = echoed
        self.focus()

    @property
    def state(self):
        return self.session.state

    @property
    def shown(self):
        return self.session.display.latest

    @property
    def frame_number(self):
        return self.shown.result.original.index

    @property
    def panes(self):
        return list(self.canvas.rendered.images)

    @property
    def messages(self):
        return "\n".join(each.text() for each in self.controls("Message"))

    def until(self, test):
        deadline = time.monotonic() + PATIENCE
        while not (outcome := test()):
            assert time.monotonic() < deadline, f"still waiting; messages: {self.messages}"
            QTest.qWait(3)
        return outcome

    def settle(self):
        """Wait until the screen shows the result of all that was asked."""

        def settled():
            shown, rendered = self.shown, self.canvas.rendered
            final = shown and shown.final and not self.state.opening
            current = final and shown.generation == self.session.player.generation
            return current and rendered.canvas_view == self.canvas.canvas_view

        self.until(settled)

    def watch(self, count):
        """The next display frames to reach the screen."""
        frames = [self.shown]
        while len(frames) <= count:
            self.until(lambda: self.shown is not frames[-1])
            frames.append(self.shown)
        return frames[1:]

    def hold(self, number):
        """Pause on a frame."""
        if self.state.playing:
            self.press("Space")
        self.press("Home", *"." * number)
        self.settle()
        assert self.frame_number == number

    def focus(self):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                self.window.windowHandle(), combination.key(), combination.keyboardModifiers()
            )

    def menu(self, name):
        action = self.window.findChild(QAction, name)
        assert action.isEnabled()
        action.trigger()

    def controls(self, name):
        widgets = self.window.findChildren(QWidget)
        return [each for each in widgets if each.accessibleName() == name and each.isVisible()]

    def control(self, name):
        """It turns the panel's page, if the control is on the other."""
        for tabs in self.controls("Page") * (not self.controls(name)):
            pages = [e for e in tabs.parent().findChildren(QFrame) if e.parent() is tabs.parent()]
            hidden = (
                each
                for page in pages
                for each in page.findChildren(QWidget)
                if each.isVisibleTo(page)
            )
            if any(each.accessibleName() == name for each in hidden):
                QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(1 - tabs.currentIndex()).center())
                QApplication.processEvents()
        (found,) = self.until(lambda: self.controls(name))
        return found

    def click(self, name):
        control = self.control(name)
        QTest.mouseClick(control, LEFT, pos=QPoint(8, control.height() // 2))

    def choose(self, name, text):
        self.pick(name, text)
        self.focus()

    def type(self, name, text):
        box = self.control(name)
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, text)
        self.press("Return")

    def dialog(self, kind):
        return self.until(lambda: [d for d in self.window.findChildren(kind) if d.isVisible()])[0]

    def answer(self, path):
        """Give a path to the file dialog that is open."""
        dialog = self.dialog(QFileDialog)
        dialog.findChild(QListView, "listView").clearSelection()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        if self.window.isVisible():
            self.focus()

    def reply(self, words):
        """Press a button of the question that is open, and return the question."""
        box = self.dialog(QMessageBox)
        question = box.text()
        (button,) = (each for each in box.buttons() if each.text().replace("&", "") == words)
        QTest.mouseClick(button, LEFT)
        return question

    def fill(self, name, text):
        """Type into a dialog's field."""
        field = self.control(name)
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, str(text))
        QTest.keyClick(field, Qt.Key.Key_Tab)

    def pick(self, name, text):
        """Choose from a dialog's list."""
        box = self.control(name)
        index = next(n for n in range(box.count()) if box.itemText(n).split("  ")[0] == text)
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index, 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)

    def losses(self):
        """What the export dialog says will be lost, once it knows."""
        label = self.control("What will be lost")
        self.until(lambda: not label.text().startswith("Checking"))
        return label.text()

    def export(self, path=None):
        """Export from the dialog, which is opened if need be."""
        if not self.controls("Export to"):
            self.press("Ctrl+E")
        if path:
            self.fill("Export to", path)
        self.click("Start the export")
        if not self.controls("Export to"):
            self.focus()

    def exported(self):
        self.until(lambda: not self.state.saving.exports and "Exported to" in self.messages)

    def pane(self, pane):
        """What a pane shows on the screen."""
        cells = self.canvas.rendered.framing.cells
        x, y, width, height = cells[min(self.panes.index(pane), len(cells) - 1)]
        return pixels(self.canvas)[y : y + height, x : x + width]

    def place(self, x, y, cell=0):
        """Where a stored pixel is on the canvas."""
        framing = self.canvas.rendered.framing
        across, down = framing.place_of(x, y)
        return QPoint(int(framing.cells[cell].x + across), int(framing.cells[cell].y + down))

    def point(self, place, buttons=Qt.MouseButton.NoButton):
        spot, none = QPointF(place), Qt.MouseButton.NoButton
        event = QMouseEvent(QEvent.Type.MouseMove, spot, spot, none, buttons, NO_KEYS)
        QApplication.sendEvent(self.canvas, event)

    def drag(self, start, end, button=LEFT):
        QTest.mousePress(self.canvas, button, pos=start)
        self.point(end, button)
        QTest.mouseRelease(self.canvas, button, pos=end)

    def wheel(self, place, notches, widget=None):
        spot, none, turn = QPointF(place), Qt.MouseButton.NoButton, QPoint(0, 120 * notches)
        phase = Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(spot, spot, QPoint(), turn, none, NO_KEYS, phase, False)
        QApplication.sendEvent(widget or self.canvas, event)
