"""The `desalt` command: its subcommands, and how their failures reach the user."""

import io
import re
import sys
from difflib import get_close_matches
from importlib import import_module
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .. import log
from ..errors import DesaltError, UsageError
from .memory import keep_freed_memory
from .messages import FAILED, INTERRUPTED, WRONG_USAGE, say

COMMANDS = ("view", "clean", "inspect", "compare", "filters", "cameras", "defects")
_VERBOSE, _DEGRAIN = "--verbose", "--degrain"
_NUMBER = re.compile(r"\d*\.?\d+")
_VERBOSE_HELP = "With --verbose, any command shows its log, FFmpeg's messages and tracebacks."
_OWN_FLAGS = ("-h", "--help", "--version")


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit: 0 done, 1 failed, 2 wrong usage, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name need not fit the terminal's encoding
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:] if arguments is None else arguments
    flags = list(takewhile(lambda each: each != "--", arguments))
    log.start(_VERBOSE in flags)  # here, so that it may stand anywhere, with any command
    keep_freed_memory()
    try:
        own = _with_strength([each for each in flags if each != _VERBOSE])
        arguments = _with_command(own + arguments[len(flags) :])
        _application(arguments[0])(arguments, prog_name="desalt")
    except DesaltError as error:
        log.failure(error)
        say(str(error))
        sys.exit(WRONG_USAGE if isinstance(error, UsageError) else FAILED)
    except MemoryError:
        say("there is not enough memory for pictures of this size")
        sys.exit(FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _with_strength(arguments: list[str]) -> list[str]:
    """`--degrain` may have a number after it, which Typer allows no flag."""
    spelled: list[str] = []
    for each in arguments:
        flag, _, value = each.partition("=")
        if flag == _DEGRAIN and value:
            spelled += [_DEGRAIN, "--set", f"degrain={value}"]
        elif spelled[-1:] == [_DEGRAIN] and _NUMBER.fullmatch(each) and not Path(each).exists():
            spelled += ["--set", f"degrain={each}"]
        else:
            spelled.append(each)
    return spelled


def _with_command(arguments: list[str]) -> list[str]:
    """`view` is the command when none is named."""
    first = arguments[0] if arguments else ""
    if first in COMMANDS + _OWN_FLAGS:
        return arguments
    if first.isalpha() and first != "camera" and not Path(first).exists():
        for meant in get_close_matches(first, COMMANDS, n=1, cutoff=0.7):
            raise UsageError(f"there is no command or file {first!r} (did you mean {meant!r}?)")
    return ["view", *arguments]


class _NoTypeNames:
    """Keeps Python's names of types, as in `--json <bool>`, out of a command's help."""

    def get_params(self, context: Any) -> Any:
        params = super().get_params(context)  # type: ignore[misc]
        for param in params:
            if param.param_type_name == "argument" or param.is_flag:
                param.display_type_rich = lambda ctx: None
        return params


class _PlainCommand(_NoTypeNames, TyperCommand):
    pass


class _PlainGroup(_NoTypeNames, TyperGroup):
    pass


def _application(chosen: str) -> typer.Typer:
    """Only the chosen command is imported, so that each starts as fast as it can."""
    application = typer.Typer(
        cls=_PlainGroup,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    application.callback(epilog=_VERBOSE_HELP)(_desalt)
    for name in [chosen] if chosen in COMMANDS else COMMANDS:
        command = import_module(f"{__name__}.{name}").command
        application.command(name, cls=_PlainCommand, epilog=_VERBOSE_HELP)(command)
    return application


def _print_version(asked: bool) -> None:
    if asked:
        from ..version import VERSION

        print(f"desalt {VERSION}")
        raise typer.Exit


def _desalt(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A real-time video denoiser for impulse noise. With no command, it runs `view`."""
