"""A segment's receipt: where its frames are, and what was found in them."""

import json
from dataclasses import dataclass
from fractions import Fraction

from ...media.notes import Note
from ...media.read.promise import Missing
from ..record.finding import Finding


@dataclass(frozen=True)
class Receipt:
    segment: int
    piece: str
    """What holds its frames, in the job's folder. Empty for the partial output itself."""
    offset: int
    """How many frames come before them there."""
    spool: str
    """What the names of its repairs and its masks start with."""
    findings: list[Finding]
    notes: list[Note]
    is_last: bool = False
    """The source has no frame after these."""

    def as_text(self) -> str:
        notes = [
            [n.cause, n.frames] if isinstance(n, Missing) else [str(n), None] for n in self.notes
        ]
        return json.dumps(vars(self) | {"notes": notes}, default=_plain)

    @classmethod
    def parse(cls, text: str) -> "Receipt":
        """Raises `ValueError` if it is damaged."""
        try:
            stored = json.loads(text)
            findings = [
                Finding(number, Fraction(time), Fraction(duration), *rest)
                for number, time, duration, *rest in stored["findings"]
            ]
            notes = [each if n is None else Missing(each, n) for each, n in stored["notes"]]
            return cls(**stored | {"findings": findings, "notes": notes})
        except (KeyError, TypeError) as error:
            raise ValueError(error) from None


def _plain(value: object) -> str | float:
    return str(value) if isinstance(value, Fraction) else float(value)  # type: ignore[arg-type]
