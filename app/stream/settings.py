"""Everything that decides what happens to a frame, as one immutable value."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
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
    """The filter, the added noise and the defect map. Making one checks it, with `UsageError`.

    `params` gains the filter's defaults, but for an effort, which is there only if it was named.
    """

    filter: str = DEFAULT
    params: Mapping[str, Value] = field(default_factory=dict)
    noises: tuple[Noise, ...] = ()
    seed: int = 0
    defects: DefectMap | None = None
    defects_path: Path | None = field(default=None, compare=False)
    """The file that holds `defects`, if one does."""

    def __post_init__(self) -> None:
        with _as_usage_error():
            params = lookup(self.filter).settle(self.params)
        if self.repairs and "effort" not in self.params:
            del params["effort"]
        object.__setattr__(self, "params", params)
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

    @property
    def repairs(self) -> bool:
        """Whether the filter finds the damage itself. A published one only changes samples."""
        return lookup(self.filter).has_efforts

    @property
    def verb(self) -> str:
        """What the filter has done to a share of the pixels."""
        return "repaired" if self.repairs else "changed"

    @property
    def effort(self) -> str | None:
        return str(self.params["effort"]) if "effort" in self.params else None

    def has(self, param: str) -> bool:
        return any(each.name == param for each in lookup(self.filter).params)

    def with_params(self, **params: Value) -> "Settings":
        return replace(self, params={**self.params, **params})

    def at(self, effort: str) -> "Settings":
        """These settings at an effort, unless one was named or the filter has none."""
        return self.with_params(effort=effort) if self.repairs and not self.effort else self

    def without_effort(self) -> "Settings":
        if not (self.repairs and self.effort):
            return self
        return replace(self, params={k: v for k, v in self.params.items() if k != "effort"})

    def arguments(self) -> list[str]:
        """The command-line flags that give these settings, unquoted. Defaults are left out."""
        flags = [] if self.filter == DEFAULT else ["--filter", self.filter]
        defaults = lookup(self.filter).settle({})
        for name, value in self.params.items():
            if name not in defaults or value != defaults[name] or name == "effort":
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
