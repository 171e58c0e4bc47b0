"""`desalt view`: the window."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..edits import file as edits_file
from ..errors import DesaltError, UsageError
from ..gui.display import diagnosis, require_display
from ..media.read.cameras import CameraMode
from ..media.read.source import is_path
from ..media.send.targets import sink_for
from ..media.write.encoders import DEFAULT_QUALITY
from ..media.write.target import check_output
from ..stream.settings import Settings
from ..times import seconds
from ..viewer import preferences
from ..viewer.schedule import Schedule
from ..viewer.session import Session
from ..viewer.state import State
from ..viewer.state_parts import DEMO_NOISE, Tool
from . import options
from .messages import FAILED, INTERRUPTED, print_json, say
from .precompile import exit_at_once, use_second_core

_SOURCE = "A file, a folder or pattern of images, a URL, `camera`, `camera:N` or `demo`."


def command(
    source: Annotated[
        str | None,
        Argument(metavar="[SOURCE]", help=f"{_SOURCE} With none, the demo plays with noise added."),
    ] = None,
    filter: options.FilterOption = None,
    assignments: options.SetOption = None,
    degrain: options.DegrainOption = False,
    device: options.DeviceOption = None,
    noises: options.NoiseOption = None,
    seed: options.SeedOption = 0,
    defects: options.DefectsOption = None,
    edits: options.EditsOption = None,
    size: options.SizeOption = None,
    rate: options.RateOption = None,
    insecure: options.InsecureOption = False,
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Record the restored video from the start.")
    ] = None,
    send: Annotated[
        str | None,
        Option(metavar="TARGET", help="Send it from the start: to camera:virtual, or a stream."),
    ] = None,
    bare: Annotated[bool, Option("--bare", help="Open the bare window too, for capture.")] = False,
    overwrite: options.OverwriteOption = False,
    time: Annotated[
        str | None,
        Option("--duration", metavar="TIME", help="Close this long after the filter is ready."),
    ] = None,
    json: options.JsonOption = False,
) -> None:
    """Play a source in a window, with the input and the restored picture side by side."""
    use_second_core()
    settings = options.to_settings(
        filter, assignments, noises, seed, defects, degrain, device, edits
    )
    mode = CameraMode.parse(size, rate, insecure) if size or rate or insecure else None
    duration = seconds(time, "--duration")
    if duration is not None and not 0 < duration < math.inf:
        raise UsageError(f"--duration takes a number of seconds above 0, not {duration:g}")
    if record:
        check_output(record, overwrite, [Path(source)] if source and is_path(source) else [])
    if send:
        sink_for(send, DEFAULT_QUALITY)  # a bad one is refused before any window opens
    require_display()
    try:
        from ..gui import launch
    except ImportError as error:
        raise diagnosis(str(error)) from None

    stored, complaint = preferences.load()
    measured = json or duration is not None
    names_filter = bool(filter or assignments or degrain or device or edits)
    started = _starting_state(stored, settings, source, measured, names_filter)
    application = launch.start_qt(say)
    session = Session(started, say)
    if complaint:
        session.fail(DesaltError(complaint))
    schedule = Schedule(session, record, overwrite, duration) if record or measured else None
    begin = partial(_begin, session, source or "demo", mode, send, bare)
    interrupted = launch.run(application, session, begin, schedule)

    try:
        preferences.save(started, session.state)
    except DesaltError as error:
        say(str(error))
    if json:
        effort = session.display.latest.sides[0].settings.effort if session.display.latest else None
        figures = session.display.meter.report()
        print_json({**figures, "filter": session.state.settings.filter, "effort": effort})
    failed = (
        session.sources.failed
        or (record and session.captures.recording_failed)
        or (send and session.sending.failed)
    )
    status = INTERRUPTED if interrupted else FAILED if failed else 0
    if session.compiler.left or session.compiler.compiling:
        exit_at_once(status)
    raise Exit(status)


def _begin(
    session: Session, source: str, mode: CameraMode | None, send: str | None, bare: bool
) -> None:
    def show_bare(has_picture: bool) -> None:
        if has_picture:  # whose size it takes
            session.set(bare=True)

    session.sources.open(source, mode)
    if send:
        session.sending.start(send)
    if bare:
        session.watch(lambda state: state.shown is not None, show_bare)


def _starting_state(
    stored: State, settings: Settings, source: str | None, measured: bool, names_filter: bool
) -> State:
    """The command line outranks what is stored, and alone decides what a measured run does."""
    if measured or names_filter:
        stored = stored.changed(filter_on_trial=False, play_effort=None)
    if measured:
        stored = stored.changed(loop=True, demo_noise=DEMO_NOISE, record_panes=False)
    elif not names_filter:
        settings = replace(settings, filter=stored.settings.filter, params=stored.settings.params)
    if source is None and not settings.noises:
        stored = stored.changed(loop=True, noise_is_demos=True)
        settings = replace(settings, noises=stored.demo.demo_noise)
    if path := settings.edits_path:
        stored = stored.changed(edits_file=path.absolute(), saved=edits_file.load(path))
    return stored.changed(
        settings=replace(settings, edits_path=None),
        tool=Tool.MARK if settings.defects_path else None,
        experimenting=bool(settings.noises),
    )
