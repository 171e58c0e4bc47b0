"""`desalt clean`"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated

from typer import Argument, Exit, Option

from .. import log
from ..errors import UsageError
from ..media.read.cameras import CameraMode
from ..media.write.encoders import DEFAULT_QUALITY, NAMED, Encoding
from ..stream.batch import Batch, Outcome
from ..stream.destination import Task, plan
from ..stream.export import ExportOptions
from ..stream.hints import advice
from ..stream.settings import Settings
from ..times import seconds
from . import options as shared
from .messages import FAILED, INTERRUPTED, print_json, say
from .precompile import exit_at_once, use_second_core
from .progress import ProgressBar

_OUTPUT, _JOBS = "Output", "Long jobs"


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="SOURCE...",
            help="Files, a folder or a pattern, a URL, camera, camera:N, demo, or -.",
        ),
    ],
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A file, whose suffix picks the format; frame%04d.png; a folder/; -; "
            "camera:virtual; or udp://, tcp://, rtmp://, rtsp://.",
        ),
    ],
    filter: shared.FilterOption = None,
    assignments: shared.SetOption = None,
    degrain: shared.DegrainOption = False,
    device: shared.DeviceOption = None,
    noises: shared.NoiseOption = None,
    seed: shared.SeedOption = 0,
    defects: shared.DefectsOption = None,
    edits: shared.EditsOption = None,
    start: Annotated[
        str | None,
        Option(
            metavar="TIME", help="Skip this much: 3.5, 0:03 or 1:02:03.5.", rich_help_panel=_OUTPUT
        ),
    ] = None,
    duration: Annotated[
        str | None,
        Option(metavar="TIME", help="Stop after this much.", rich_help_panel=_OUTPUT),
    ] = None,
    codec: Annotated[
        str | None, Option(metavar="NAME", help=", ".join(NAMED) + ".", rich_help_panel=_OUTPUT)
    ] = None,
    quality: Annotated[
        int | None,
        Option(
            metavar="1..100",
            help=f"Higher is better and larger. The default is {DEFAULT_QUALITY}.",
            rich_help_panel=_OUTPUT,
        ),
    ] = None,
    lossless: Annotated[
        bool,
        Option(
            "--lossless",
            help="Keep every sample that was not repaired, bit for bit.",
            rich_help_panel=_OUTPUT,
        ),
    ] = False,
    resume: Annotated[
        bool,
        Option(
            "--resume",
            help="Go on with a job that was stopped, and pass over finished files.",
            rich_help_panel=_JOBS,
        ),
    ] = False,
    workers: Annotated[
        int,
        Option(metavar="N", help="Share a clip among this many processes.", rich_help_panel=_JOBS),
    ] = 1,
    cluster: Annotated[
        str | None,
        Option(
            metavar="ADDRESS",
            help="Share it among the workers of this Dask scheduler.",
            rich_help_panel=_JOBS,
        ),
    ] = None,
    frame_log: Annotated[
        str | None,
        Option(
            "--log",
            metavar="FILE.csv",
            help="Write what was found and repaired in each frame.",
            rich_help_panel=_JOBS,
        ),
    ] = None,
    masks: Annotated[
        str | None,
        Option(
            metavar="OUT",
            help="Write which samples were repaired, as a lossless video or a stack.",
            rich_help_panel=_JOBS,
        ),
    ] = None,
    size: shared.SizeOption = None,
    rate: shared.RateOption = None,
    insecure: shared.InsecureOption = False,
    overwrite: shared.OverwriteOption = False,
    as_json: shared.JsonOption = False,
) -> None:
    """Clean videos or images into new files, without a window."""
    use_second_core()
    if output == "-" and as_json:
        raise UsageError("--json and -o - both need standard output: give one")
    if output == "-" and sys.stdout.isatty():
        raise UsageError("-o - writes video: pipe it into a program, as in | ffmpeg -i - OUT")
    encoding, mode = Encoding(codec, quality, lossless), CameraMode.parse(size, rate, insecure)
    span = seconds(start, "--start"), seconds(duration, "--duration")
    batch = Batch(
        shared.to_settings(filter, assignments, noises, seed, defects, degrain, device, edits),
        ExportOptions(encoding, overwrite, *span, mode, resume, workers, cluster, frame_log, masks),
    )
    tasks = plan(sources, output, encoding, masks, frame_log)
    try:
        with _stopping_on_signals():
            _clean_all(batch, tasks)
    except KeyboardInterrupt as interrupt:
        with suppress(OSError):  # after a hang-up there is no terminal
            say(str(interrupt) or "stopped")
            if as_json:
                print_json(batch.summary())
        exit_at_once(INTERRUPTED)
    if as_json:
        print_json(batch.summary())
    if len(tasks) == 1 and batch.errors:
        raise batch.errors[0]
    if batch.errors:
        say(f"{len(batch.errors)} of {len(tasks)} sources failed")
        raise Exit(FAILED)


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """As on Ctrl-C. One that is ignored, as SIGHUP is under `nohup`, stays so."""
    known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP"))
    heeded = [each for each in known if each and signal.getsignal(each) != signal.SIG_IGN]
    previous = {each: signal.signal(each, signal.default_int_handler) for each in heeded}
    try:
        yield
    finally:
        for each, handler in previous.items():
            signal.signal(each, handler)


def _clean_all(batch: Batch, tasks: list[Task]) -> None:
    with ProgressBar(tasks) as bar:
        for task in tasks:
            bar.next_source()
            outcome = batch.clean(task, bar.show)
            if outcome.error is None:
                say(_summary(outcome, batch.settings))
                if hint := advice(outcome.report.left):
                    say(hint)
            elif len(tasks) > 1:
                log.failure(outcome.error)
                say(str(outcome.error))


def _summary(outcome: Outcome, settings: Settings) -> str:
    report, task = outcome.report, outcome.task
    if report.skipped:
        return f"{task.output} is finished already"
    parts = [f"{report.frames} frame{'s' * (report.frames != 1)} in {report.seconds:.1f} s"]
    if report.effort:
        parts[0] += f" at effort {report.effort}"
    counts = {"done earlier": report.resumed, "dropped": report.dropped, "missing": report.missing}
    parts += [f"{count} {words}" for words, count in counts.items() if count]
    if report.psnr_noisy is None:
        parts.append(f"{report.repaired_share:.2%} of the pixels {settings.verb}")
    else:
        parts.append(
            f"PSNR {report.psnr_noisy:.1f} dB noisy, {report.psnr_restored:.1f} dB restored"
        )
    if report.noise_before is not None and settings.params.get("degrain"):
        parts.append(f"noise from {report.noise_before:.1f} to {report.noise_after:.1f} levels")
    return f"{'sent to' if task.live_output else 'wrote'} {task.output_label}: {', '.join(parts)}"
