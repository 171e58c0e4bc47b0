"""SMPTE timecode, with drop-frame counting."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

_FORM = re.compile(r"(\d\d):(\d\d):(\d\d)([:;.])(\d+)")


@dataclass(frozen=True)
class Timecode:
    frames: int
    """Since midnight."""
    rate: int
    """The true rate, rounded: 30 for 29.97."""
    drops: bool = False

    @classmethod
    def parse(cls, text: str, rate: Fraction) -> "Timecode | None":
        if not (found := _FORM.fullmatch(text.strip())) or not round(rate):
            return None
        hours, minutes, seconds, frames = (int(found[n]) for n in (1, 2, 3, 5))
        code = cls(0, round(rate), found[4] != ":" and round(rate) % 30 == 0)
        minutes += 60 * hours
        skipped = code._skipped * (minutes - minutes // 10)
        return code.after((60 * minutes + seconds) * code.rate + frames - skipped)

    def after(self, frames: int) -> "Timecode":
        return replace(self, frames=self.frames + frames)

    def __str__(self) -> str:
        skipped = self._skipped
        tens, within = divmod(self.frames, 600 * self.rate - 9 * skipped)
        minutes = 9 * tens + max(0, within - skipped) // (60 * self.rate - skipped)
        seconds, frame = divmod(self.frames + skipped * minutes, self.rate)
        clock = f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{clock}{';' if self.drops else ':'}{frame:02}"

    @property
    def _skipped(self) -> int:
        """The numbers left out at the start of each minute but every tenth."""
        return self.rate // 15 * self.drops
