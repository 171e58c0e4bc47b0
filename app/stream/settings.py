"""Everything that decides what happens to a frame, as one immutable value."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path

from desalt.filters.declaration import Value
from desalt.filters.defects import DefectMap
from desalt.filters.noise import Noise
from desalt.filters.plugins.loading import is_file
from desalt.filters.reference import as_typed
from desalt.filters.registry import DEFAULT, FilterChoice, available, load, lookup

from .. import defect_file
from ..edits import file as edits_file
from ..edits.corrections import Correction
from ..edits.file import Edits
from ..errors import DesaltError, UsageError


@dataclass(frozen=True)
class Settings:
    """The filter, the added noise, the defect map and the corrections.

    Making one checks it, with `UsageError`.
    `params` gains the filter's defaults, but for an effort, which is there only if it was named.
    """

    filter: str = DEFAULT
    params: Mapping[str, Value] = field(default_factory=dict)
    noises: tuple[Noise, ...] = ()
    seed: int = 0
    defects: DefectMap | None = None
    defects_path: Path | None = field(default=None, compare=False)
    """The file that holds `defects`, if one does."""
    corrections: tuple[Correction, ...] = ()
    corrected_size: tuple[int, int] | None = None
    """The width and height of the pictures that `corrections` were made on."""
    edits_path: Path | None = field(default=None, compare=False)
    """The edits file that they came from, if they did."""
    revision: int = 0
    """Rises when the filter's own file is loaded again."""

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
        filter: FilterChoice | None = None,
        assignments: Iterable[str] = (),
        noises: Iterable[str] = (),
        seed: int = 0,
        defects: Path | None = None,
        edits: Path | None = None,
    ) -> "Settings":
        """Read settings as they are typed: `KEY=VALUE` assignments and `KIND:AMOUNT` noises.

        What is typed outranks an `edits` file, whose parameters go only with its own filter.
        A filter's file is run, so `filter` must come from the user, and never from stored data.
        """
        with _as_usage_error():
            name = None if filter is None else load(filter).name
        stored = cls(name or DEFAULT) if edits is None else cls._stored(edits, name)
        with _as_usage_error():
            params = {**stored.params, **_params(stored.filter, assignments)}
            parsed = tuple(Noise.parse(noise) for noise in noises)
        return replace(
            stored,
            params=params,
            noises=parsed or stored.noises,
            seed=seed or stored.seed,
            defects=defect_file.load(defects) if defects else stored.defects,
            defects_path=defects,
        )

    @classmethod
    def of_edits(cls, edits: Edits) -> "Settings":
        """It runs no file, so a filter of the user's own must have been loaded already."""
        name = edits.filter or DEFAULT
        if is_file(name) and name not in (each.name for each in available()):
            raise UsageError(
                f"they were made with the filter {name}, which is run only when you name it: "
                "give it with --filter, or load it in the window"
            )
        with _as_usage_error():
            return cls(
                name,
                _params(name, edits.assignments),
                tuple(map(Noise.parse, edits.noises)),
                edits.seed,
                edits.defects,
                corrections=edits.corrections,
                corrected_size=edits.size if edits.corrections else None,
            )

    @classmethod
    def _stored(cls, path: Path, filter: str | None) -> "Settings":
        edits = edits_file.load(path)
        if filter and _file_name(filter) != _file_name(edits.filter or DEFAULT):
            edits = replace(edits, assignments=())
        try:
            settings = cls.of_edits(replace(edits, filter=filter or edits.filter))
        except UsageError as error:
            raise DesaltError(f"cannot use the edits {path}: {error}") from None
        return replace(settings, edits_path=path)

    def as_edits(self) -> Edits:
        size = (self.defects.width, self.defects.height) if self.defects else None
        return Edits(
            self.filter,
            tuple(self._assignments()),
            tuple(map(str, self.noises)),
            self.seed if self.noises else 0,
            self.corrected_size or size,
            self.defects,
            self.corrections,
        )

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

    def with_filter(self, name: str) -> "Settings":
        """Between `auto` and `dust` the parameters carry over."""
        new = replace(self, filter=name, params={})
        if self.repairs and new.repairs:
            return new.with_params(**{key: v for key, v in self.params.items() if new.has(key)})
        return new

    def with_params(self, **params: Value) -> "Settings":
        return replace(self, params={**self.params, **params})

    def fitting(self, width: int, height: int) -> "Settings":
        """Without a defect map or corrections that are for pictures of another size."""
        fitting, defects = self, self.defects
        if defects and (defects.width, defects.height) != (width, height):
            fitting = replace(fitting, defects=None, defects_path=None)
        if self.corrected_size not in (None, (width, height)):
            fitting = replace(fitting, corrections=(), corrected_size=None)
        return fitting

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
        for assignment in self._assignments():
            is_short = self.repairs and assignment == f"degrain={as_typed(1.0)}"
            flags += ["--degrain"] if is_short else ["--set", assignment]
        for noise in self.noises:
            flags += ["--noise", str(noise)]
        if self.noises and self.seed:
            flags += ["--seed", str(self.seed)]
        if self.defects is not None and self.defects_path:
            flags += ["--defects", str(self.defects_path)]
        if self.edits_path:
            flags += ["--edits", str(self.edits_path)]
        return flags

    def _assignments(self) -> Iterator[str]:
        defaults = lookup(self.filter).settle({})
        for name, value in self.params.items():
            if name not in defaults or value != defaults[name] or name == "effort":
                yield f"{name}={as_typed(value)}"


def _params(filter: str, assignments: Iterable[str]) -> dict[str, Value]:
    declared, params = lookup(filter), {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise ValueError(f"--set takes KEY=VALUE, such as size=5, not {assignment!r}")
        params[key.strip()] = declared.param(key.strip()).parse(text)
    return params


def _file_name(filter: str) -> str:
    """A filter's own file is the same filter from any folder."""
    return Path(filter).name


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise UsageError(str(error)) from None
