"""Asks how to export, with the choices of `desalt clean`, and says what each would lose."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from ...errors import DesaltError
from ...inspection import words
from ...inspection.estimate import Estimate
from ...media.read.cameras import CameraMode
from ...media.write.encoders import DEFAULT_QUALITY, Encoding
from ...media.write.formats import BY_SUFFIX
from ...media.write.target import check_output
from ...stream.effort import BEST, REALTIME
from ...stream.export import ExportOptions
from ...viewer.saving import naming
from ...viewer.saving.forecast import Forecast, cost, forecast
from ...viewer.saving.job import Export, part
from ...viewer.saving.kinds import ExportKind, kinds_for
from ...viewer.session import Session
from ..controls.basic import (
    add_field,
    combo,
    label,
    named,
    row,
    set_role,
    switch,
    text_button,
)
from ..words import sentence
from .asking import ask, ask_name
from .export_part import PartField

_NAME_WIDTH = 380
_FORECAST_MILLISECONDS = 150


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        state = session.state
        assert state.source is not None
        self._session, self._source, self._kinds = session, state.source, kinds_for(state)
        self._cancel, self._timer = Event(), QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._forecast)
        self.setWindowTitle("Export")
        self._make_controls()
        self._lay_out()
        self._name.setText(str(naming.export_path(state)))
        self._follow_name()
        self._follow_format()

    def accept(self) -> None:
        self._part.commit()
        job = self._job()
        try:
            self._check(job)
        except DesaltError as error:
            self._show_forecast(self._cancel, Forecast(refusal=str(error)))
            return
        queued = job.path in self._session.exports.unfinished
        if queued or (any(job.path.iterdir()) if job.path.is_dir() else os.path.lexists(job.path)):
            what = "Replace images of the same name" if self._kind.folder else "Replace"
            job = replace(job, options=replace(job.options, overwrite=True))
            there = "is being exported" if queued else "exists"
            ask(self, f"{job.path} {there} already.", {what: partial(self._start, job)})
        else:
            self._start(job)

    def done(self, result: int) -> None:
        self._timer.stop()
        self._cancel.set()
        super().done(result)

    def _make_controls(self) -> None:
        settings = self._session.state.settings
        self._name = named(QLineEdit(), "Export to")
        self._name.textEdited.connect(self._follow_name)
        self._format = combo("Format", lambda _: self._choose_format())
        self._format.addItems(kind.title for kind in self._kinds)
        self._part = PartField(self._session)
        self._part.changed.connect(self._look_ahead)
        self._codec = combo("Codec", lambda _: self._follow_encoding())
        self._lossless = switch(
            "&Lossless",
            "Lossless",
            lambda _: self._follow_encoding(),
            "Keep every sample that was not repaired, bit for bit.",
        )
        self._quality = named(QSpinBox(), "Quality", "From 1 to 100. Higher is better and larger.")
        self._quality.setRange(1, 100)
        self._quality.setValue(DEFAULT_QUALITY)
        self._quality.setButtonSymbols(QSpinBox.ButtonSymbols.NoButtons)
        self._quality.valueChanged.connect(self._look_ahead)
        self._cost = label()
        self._cost.setAccessibleName("Time and size")
        self._effort = combo("Export effort", lambda _: self._look_ahead())
        self._effort.addItems((BEST, REALTIME))
        self._effort.setCurrentText(settings.effort or BEST)
        self._noise = switch(
            "Add the &noise first", "Add the noise", lambda _: self._follow_encoding()
        )
        self._noise.setChecked(bool(settings.noises))
        self._warning, self._losses = label(role="warning", wrap=True), label(wrap=True)
        self._warning.setAccessibleName("Export warning")
        self._losses.setAccessibleName("What will be lost")
        self._losses.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._losses.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        for each in (self._name, self._quality):
            each.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _lay_out(self) -> None:
        state, form = self._session.state, QFormLayout(self)
        self._form = form
        form.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._name.setMinimumWidth(_NAME_WIDTH)
        add_field(form, "To", row(self._name, text_button("Browse…", "Browse", self._browse)))
        add_field(form, "Format", self._format)
        add_field(form, "From", self._part)
        form.addRow("", self._lossless)
        add_field(form, "Codec", self._codec)
        add_field(form, "Quality", self._quality)
        add_field(form, "Effort", self._effort)
        form.addRow("", self._noise)
        add_field(form, "Takes", self._cost)
        form.addRow(self._warning)
        form.addRow(self._losses)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        text = "Add to the list" if state.saving.is_exporting else "Export"
        start = buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
        assert start is not None
        start.setAccessibleName("Start the export")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        start.setDefault(True)
        form.setRowVisible(self._part, state.last_frame > 0)
        form.setRowVisible(self._effort, state.settings.repairs)
        form.setRowVisible(self._noise, bool(state.settings.noises))
        self._name.setFocus()

    @property
    def _kind(self) -> ExportKind:
        return self._kinds[self._format.currentIndex()]

    @property
    def _has_quality(self) -> bool:
        is_lossy = self._kind.is_lossy(self._session.state.inputs, self._codec.currentData())
        return is_lossy and not self._lossless.isChecked()

    def _job(self) -> Export:
        state, kind = self._session.state, self._kind
        path = Path(os.path.expanduser(self._name.text().strip()))  # noqa: PTH111  # never raises
        path = naming.source_folder(state) / path
        if not kind.folder:
            own = [each for each in BY_SUFFIX if BY_SUFFIX[each] is BY_SUFFIX[kind.suffix]]
            path = naming.completed(path, kind.suffix, own)
        settings = state.applied.without_effort().at(self._effort.currentText())
        settings = settings if self._noise.isChecked() else replace(settings, noises=())
        lossless = self._lossless.isChecked()
        quality = self._quality.value() if self._has_quality else None
        encoding = Encoding(self._codec.currentData(), quality, lossless)
        mode = self._source.request.mode or CameraMode()
        options = ExportOptions(encoding, False, *part(state), mode)
        numbered = kind.suffix if kind.folder else None
        return Export(self._source.request.name, path, settings.as_edits(), options, numbered)

    def _check(self, job: Export) -> None:
        inputs = self._session.state.inputs
        if not self._name.text().strip():
            raise DesaltError("there is no name to export to")
        if not os.path.isdir(job.path.parent):  # noqa: PTH112  # never raises
            raise DesaltError(f"there is no folder {job.path.parent}")
        if not self._kind.folder:
            mask = filter(None, [self._session.state.settings.defects_path])
            check_output(job.path, overwrite=True, inputs=[*inputs, *mask])
        elif os.path.isfile(job.path):  # noqa: PTH113
            raise DesaltError(f"{job.path} is a file: name a folder")
        elif len(inputs) > 1 and job.path.resolve() == inputs[0].parent.resolve():
            raise DesaltError("the source's own folder is never written to: name another")

    def _start(self, job: Export) -> None:
        self._session.exports.add(job)
        super().accept()

    def _browse(self) -> None:
        def take(path: Path) -> None:
            self._name.setText(str(path))
            self._follow_name()

        ask_name(self, "Export to", self._job().path, "", take, confirm=False)

    def _follow_name(self) -> None:
        """A suffix that is typed chooses the format."""
        typed = BY_SUFFIX.get(Path(self._name.text().strip()).suffix.lower())
        for index, kind in enumerate(self._kinds):
            if not kind.folder and BY_SUFFIX[kind.suffix] is typed and kind is not self._kind:
                self._format.setCurrentIndex(index)
                self._follow_format()

    def _choose_format(self) -> None:
        name = self._name.text().strip()
        suffix = Path(name).suffix
        stem = name.removesuffix(suffix) if suffix.lower() in BY_SUFFIX else name
        self._name.setText(stem + self._kind.suffix * (not self._kind.folder))
        self._follow_format()

    def _follow_format(self) -> None:
        chosen = self._codec.currentData()
        self._codec.clear()
        self._codec.addItem("automatic")
        for name in self._kind.codecs:
            self._codec.addItem(name, name)
        self._codec.setCurrentIndex(max(self._codec.findData(chosen), 0))
        self._form.setRowVisible(self._codec, bool(self._kind.codecs))
        self._follow_encoding()

    def _follow_encoding(self) -> None:
        state, kind = self._session.state, self._kind
        can_be_exact = kind.allows(self._codec.currentData(), lossless=True)
        self._lossless.setChecked(self._lossless.isChecked() and can_be_exact)
        self._form.setRowVisible(self._lossless, can_be_exact)
        self._form.setRowVisible(self._quality, self._has_quality)
        noises = " + ".join(map(str, state.settings.noises)) * self._noise.isChecked()
        warnings = (
            noises and f"The added noise ({noises}) will be saved, as far as the filter leaves it.",
            state.applied is not state.settings and "The defect map is for another size: not used.",
        )
        self._warning.setText("\n".join(each for each in warnings if each))
        self._form.setRowVisible(self._warning, any(warnings))
        self._look_ahead()

    def _look_ahead(self) -> None:
        self._cost.setText("Estimating…")
        self._cancel.set()
        self._cancel = Event()
        self._show_losses("Checking what will be kept…", "note")
        self._timer.start(_FORECAST_MILLISECONDS)

    def _forecast(self) -> None:
        work = partial(forecast, self._job(), self._cancel)
        self._session.in_background(work, partial(self._show_forecast, self._cancel))

    def _show_forecast(self, cancel: Event, told: Forecast) -> None:
        if cancel.is_set():  # it is out of date, or the dialog has gone
            return
        if told.refusal:
            self._timer.stop()
            self._cost.setText("")
            self._show_losses(f"{sentence(told.refusal)}.", "refusal")
        else:
            lines = [f"• {sentence(each)}." for each in told.losses]
            self._show_losses("\n".join(lines) or "Nothing is lost.", "")
            work = partial(cost, self._job(), cancel)
            self._session.in_background(work, partial(self._show_cost, cancel))

    def _show_cost(self, cancel: Event, estimate: Estimate | None) -> None:
        if not cancel.is_set():
            self._cost.setText(words.cost(estimate) if estimate else "not known")

    def _show_losses(self, text: str, role: str) -> None:
        self._losses.setText(text)
        set_role(self._losses, role)
