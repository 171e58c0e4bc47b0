"""Everything that decides what happens to a frame, as one immutable value."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path

from desalt.filters.declaration import Value
from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise
from desalt.filters.reference import as_typed
from desalt.filters.registry import DEFAULT, FilterChoice, load, lookup

from .. import defect_file
from ..errors import UsageError


@dataclass(frozen=True)
class Settings:
    """Making one checks it, and raises `UsageError`. `params` gains the filter's defaults."""

    filter: str = DEFAULT
    params: Mapping[str, Value] = field(default_factory=dict)
    noises: tuple[Noise, ...] = ()
    seed: int = 0
    defects: DefectMap | None = None
    defects_path: Path | None = field(default=None, compare=False)
    """The file that holds `defects`, if one does."""

    def __post_init__(self) -> None:
        with _as_usage_error():
            object.__setattr__(self, "params", lookup(self.filter).settle(self.params))
        object.__setattr__(self, "noises", tuple(self.noises))
        if not isinstance(self.seed, Integral) or not 0 <= self.seed < 2**63:
            raise UsageError(f"the seed must be a whole number from 0 up, not {self.seed!r}")

    @classmethod
    def parse(
        cls,
        filter: FilterChoice = DEFAULT,
        assignments: Iterable[str] = (),
        noises: Iterable[str] = (),
        seed: int = 0,
        defects: Path | None = None,
    ) -> "Settings":
        """Read settings as they are typed: `KEY=VALUE` assignments and `KIND:AMOUNT` noises.

        A filter's file is run, so `filter` must come from the user, and never from stored data.
        """
        with _as_usage_error():
            declared = load(filter)
            params = {}
            for assignment in assignments:
                key, equals, text = assignment.partition("=")
                if not equals:
                    raise ValueError(f"--set takes KEY=VALUE, such as size=5, not {assignment!r}")
                params[key.strip()] = declared.param(key.strip()).parse(text)
            parsed = tuple(Noise.parse(noise) for noise in noises)
        defect_map = defect_file.load(defects) if defects else None
        return cls(declared.name, params, parsed, seed, defect_map, defects)

    def arguments(self) -> list[str]:
        """The command-line flags that give these settings, unquoted. Defaults are left out."""
        flags = [] if self.filter == DEFAULT else ["--filter", self.filter]
        defaults = lookup(self.filter).settle({})
        for name, value in self.params.items():
            if name not in defaults or value != defaults[name]:
                flags += ["--set", f"{name}={as_typed(value)}"]
        for noise in self.noises:
            flags += ["--noise", str(noise)]
        if self.noises and self.seed:
            flags += ["--seed", str(self.seed)]
        if self.defects is not None and self.defects_path:
            flags += ["--defects", str(self.defects_path)]
        return flags


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise UsageError(str(error)) from None
