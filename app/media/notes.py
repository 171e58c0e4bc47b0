"""What the user is told of a source or an output, beside its frames."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Loss:
    """Something that an output does not keep as it was: `subject` was, or will be, `fate`."""

    subject: str
    fate: str
    plural: bool = False
    mend: str = ""
    """What would have kept it, in the command line's words."""

    def __str__(self) -> str:
        told = f"{self.subject} {'were' if self.plural else 'was'} {self.fate}"
        return f"{told}: {self.mend}" if self.mend else told

    @property
    def foretold(self) -> str:
        return f"{self.subject} will be {self.fate}"


Note = str | Loss
"""Plain text is as true beforehand as afterwards."""

Tell = Callable[[Note], None]


def foretold(note: Note) -> str:
    return note.foretold if isinstance(note, Loss) else note
