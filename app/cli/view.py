"""`desalt view`: the window."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from desalt.filters.registry import DEFAULT
from typer import Argument, Context, Exit, Option

from ..errors import DesaltError, UsageError
from ..gui.display import diagnosis, require_display
from ..media.read.cameras import CameraMode
from ..media.read.source import is_path
from ..media.write.target import check_output
from ..stream.settings import Settings
from ..times import seconds
from ..viewer import preferences
from ..viewer.schedule import Schedule
from ..viewer.session import Session
from ..viewer.state import DEMO_NOISE, State
from . import options
from .messages import FAILED, INTERRUPTED, print_json, say
from .precompile import use_second_core

_SOURCE = "A file, a folder or pattern of images, a URL, `camera`, `camera:N` or `demo`."


def command(
    context: Context,
    source: Annotated[
        str | None,
        Argument(metavar="[SOURCE]", help=f"{_SOURCE} With none, the demo plays with noise added."),
    ] = None,
    filter: options.FilterOption = DEFAULT,
    assignments: options.SetOption = None,
    degrain: options.DegrainOption = False,
    noises: options.NoiseOption = None,
    seed: options.SeedOption = 0,
    defects: options.DefectsOption = None,
    size: options.SizeOption = None,
    rate: options.RateOption = None,
    insecure: options.InsecureOption = False,
    record: Annotated[
        Path | None, Option(metavar="FILE", help="Record the restored video from the start.")
    ] = None,
    overwrite: options.OverwriteOption = False,
    time: Annotated[
        str | None,
        Option("--duration", metavar="TIME", help="Close this long after the filter is ready."),
    ] = None,
    json: options.JsonOption = False,
) -> None:
    """Play a source in a window, with the original, noisy and restored pictures side by side."""
    use_second_core()
    settings = options.to_settings(filter, assignments, noises, seed, defects, degrain)
    mode = CameraMode.parse(size, rate, insecure) if size or rate or insecure else None
    duration = seconds(time, "--duration")
    if duration is not None and not 0 < duration < math.inf:
        raise UsageError(f"--duration takes a number of seconds above 0, not {duration:g}")
    if record:
        check_output(record, overwrite, [Path(source)] if source and is_path(source) else [])
    require_display()
    try:
        from ..gui import launch
    except ImportError as error:
        raise diagnosis(str(error)) from None

    stored, complaint = preferences.load()
    measured = json or duration is not None
    origin = context.get_parameter_source("filter")
    names_filter = bool(assignments or degrain) or (origin is not None and origin.name != "DEFAULT")
    started = _starting_state(stored, settings, source, measured, names_filter)
    application = launch.start_qt(say)
    session = Session(started, say)
    if complaint:
        session.fail(DesaltError(complaint))
    schedule = Schedule(session, record, overwrite, duration) if record or measured else None
    begin = partial(session.open, source or "demo", mode)
    interrupted = launch.run(application, session, begin, schedule)

    try:
        preferences.save(started, session.state)
    except DesaltError as error:
        say(str(error))
    if json:
        effort = session.latest.sides[0].settings.effort if session.latest else None
        figures = session.meter.report()
        print_json({**figures, "filter": session.state.settings.filter, "effort": effort})
    if interrupted:
        raise Exit(INTERRUPTED)
    if session.source_failed or (record and session.outputs.recording_failed):
        raise Exit(FAILED)


def _starting_state(
    stored: State, settings: Settings, source: str | None, measured: bool, names_filter: bool
) -> State:
    """The command line outranks what is stored, and alone decides what a measured run does."""
    if measured or names_filter:
        stored = replace(stored, filter_on_trial=False, play_effort=None)
    if measured:
        stored = replace(stored, loop=True, demo_noise=DEMO_NOISE, record_panes=False)
    elif not names_filter:
        settings = replace(settings, filter=stored.settings.filter, params=stored.settings.params)
    if source is None and not settings.noises:
        stored = replace(stored, loop=True, noise_is_demos=True)
        settings = replace(settings, noises=stored.demo_noise)
    return replace(stored, settings=settings, marking=settings.defects is not None)
