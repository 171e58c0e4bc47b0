"""What commands tell the user, and the shell."""

import json
import math
import sys
from collections.abc import Mapping

FAILED, WRONG_USAGE, INTERRUPTED = 1, 2, 130


def say(text: str) -> None:
    """Write a message to standard error, as plain text."""
    print(f"desalt: {text}", file=sys.stderr, flush=True)


def print_json(report: Mapping[str, object]) -> None:
    """Write one object to standard output. JSON has no infinity, so that becomes null."""
    print(json.dumps(_finite(report)), flush=True)


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    return value
