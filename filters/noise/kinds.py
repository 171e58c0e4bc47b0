"""The kinds of noise. The command line, the window and validation all read this table."""

from collections.abc import Callable
from dataclasses import dataclass

from ..picture import Plane
from . import marks, samples

_SHARE = "the share of samples hit"
_DENSE = (0.1, 0.3, 0.5, 0.7, 0.9)
_SPARSE = (0.002, 0.005, 0.01, 0.02, 0.05)


@dataclass(frozen=True)
class Kind:
    """A kind of noise: its rule, and the amounts that it takes."""

    name: str
    summary: str
    rule: Callable[..., Plane]
    """`rule(plane, peak, key, amount)`, with `salt` after those if the kind `has_salt`."""
    amount_means: str
    high: float
    default: float
    """An amount that shows the kind well."""
    sweep: tuple[float, ...]
    """Amounts from slight to severe, for a comparison."""
    low: float = 0
    has_salt: bool = False
    """Whether its marks are bright or dark, in a proportion that can be chosen."""
    always_whole: bool = False
    """Whether it hits every channel of a pixel even if not asked to."""
    fixed: bool = False
    """Whether it is the same in every frame."""


KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "salt-pepper",
            "Single samples turn white or black.",
            samples.salt_pepper,
            _SHARE,
            high=1,
            default=0.3,
            sweep=_DENSE,
            has_salt=True,
        ),
        Kind(
            "random",
            "Single samples take any value.",
            samples.random_valued,
            _SHARE,
            high=1,
            default=0.2,
            sweep=(0.05, 0.1, 0.2, 0.3, 0.4),
        ),
        Kind(
            "blob",
            "Squares of 3x3 turn white or black.",
            samples.blob,
            _SHARE,
            high=1,
            default=0.1,
            sweep=(0.02, 0.05, 0.1, 0.2, 0.4),
            has_salt=True,
        ),
        Kind(
            "hot",
            "Fixed pixels and clusters up to 3x3 read 40 to 200 levels too bright.",
            marks.hot,
            _SHARE,
            high=0.2,
            default=0.005,
            sweep=_SPARSE,
            fixed=True,
        ),
        Kind(
            "streak",
            "Bright and dark dashes, one line high, as from tape dropouts.",
            marks.streak,
            _SHARE,
            high=0.5,
            default=0.01,
            sweep=_SPARSE,
            has_salt=True,
            always_whole=True,
        ),
        Kind(
            "dust",
            "Soft bright and dark specks that last one frame, as on film.",
            marks.dust,
            _SHARE,
            high=0.5,
            default=0.01,
            sweep=_SPARSE,
            has_salt=True,
            always_whole=True,
        ),
        Kind(
            "gaussian",
            "Sensor noise, to mix with impulses.",
            samples.gaussian,
            "the standard deviation as a share of white",
            high=0.5,
            default=0.02,
            sweep=(0.01, 0.02, 0.04, 0.08),
        ),
        Kind(
            "speckle",
            "Noise that grows with brightness, to mix with impulses.",
            samples.speckle,
            "the standard deviation as a share of each sample",
            high=1,
            default=0.05,
            sweep=(0.02, 0.05, 0.1, 0.2),
        ),
    )
}
