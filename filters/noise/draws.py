"""Random bits from a counter: any sample of any frame can be drawn alone, in any order."""

import hashlib
from typing import Any, NamedTuple

import numpy as np

from ..jit import inline


class Key(NamedTuple):
    """Chooses a stream of random bits. With one word, streams would be shifted copies."""

    offset: np.uint32
    scramble: np.uint32


def key_for(*parts: int | str) -> Key:
    digest = hashlib.blake2b(" ".join(map(str, parts)).encode(), digest_size=8).digest()
    return Key(*np.frombuffer(digest, "<u4"))


def odds(share: float) -> np.uint32:
    """The limit under which `happens` is true for this share of all draws."""
    return np.uint32(round(share * 2**31))


# Numba widens every result to 64 bits. Narrowing each one again lets the loops use 32-bit vectors.
@inline
def draw(key: Key, counter: Any) -> Any:
    """32 random bits, by Chris Wellons's lowbias32 with the key's second word in the middle."""
    bits = np.uint32(np.uint32(counter) + key.offset)
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(16))) * np.uint32(0x7FEB352D))
    bits = np.uint32(bits ^ key.scramble)
    bits = np.uint32(np.uint32(bits ^ (bits >> np.uint32(15))) * np.uint32(0x846CA68B))
    return np.uint32(bits ^ (bits >> np.uint32(16)))


@inline
def again(bits: Any) -> Any:
    """More bits from a draw, whose high ones do not depend on whether that draw `happens`."""
    return np.uint32(bits * np.uint32(0x9E3779B1))


@inline
def happens(bits: Any, limit: np.uint32) -> Any:
    return np.uint32(bits >> np.uint32(1)) < limit


@inline
def between(key: Key, counter: int, low: float, high: float) -> float:
    """A uniform number that is at least `low` and under `high`."""
    return float(low + (high - low) * draw(key, counter) / 2**32)
