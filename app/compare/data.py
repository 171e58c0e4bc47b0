"""A comparison's figures, for spreadsheets and programs."""

import csv
import io
import json
import math
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields

from ..text_file import as_cell
from .comparison import Comparison, Standing, standings
from .scoring import Score


def as_json(comparison: Comparison) -> str:
    """The scores, the ranking and how to repeat them. JSON has no infinity, so that is null."""
    tables: dict[str, Sequence[Standing | Score]] = {
        "ranking": standings(comparison.scores),
        "scores": comparison.scores,
    }
    report = {
        name: [{k: None if v == math.inf else v for k, v in asdict(row).items()} for row in rows]
        for name, rows in tables.items()
    }
    return json.dumps(_how_made(comparison) | report, indent=1) + "\n"


def as_csv(comparison: Comparison) -> str:
    text = io.StringIO()
    text.write("\N{BYTE ORDER MARK}")  # or Excel misreads names that are not ASCII
    writer = csv.writer(text)
    made = _how_made(comparison)
    writer.writerow([*(field.name for field in fields(Score)), *made])
    writer.writerows(map(_cell, (*astuple(score), *made.values())) for score in comparison.scores)
    return text.getvalue()


def _how_made(comparison: Comparison) -> dict[str, object]:
    return {"seed": comparison.seed, "version": comparison.version, "command": comparison.command}


def _cell(value: object) -> object:
    if isinstance(value, str):
        return as_cell(value)
    return round(value, 6) if isinstance(value, float) else value
