"""What the footage has shown so far: how much damage, of which kinds, and what was left.

The more damage it shows, the less proof is demanded of each repair.
"""

import numpy as np

from ...stage import Leftover
from . import outputs
from .findings import Findings, Spots

MOST_DEMAND = 5.5
"""The proof, in nats, that a repair needs in footage that has shown no damage."""

# The demand falls by this much each time that the evidence doubles, down to this.
_DEMAND_STEP, _LEAST_DEMAND = 3.0, -5.0
# True detail often gets less proof than this, at which a spot counts as half; seldom the second.
_HALF_PROOF, _FULL_PROOF = 4.0, 4.5
# True detail adds up to less than so many spots in so many pixels. More pixels hold more of it,
# though not in proportion, as it lies in few places.
_STRAYS, _USUAL_PIXELS = 1.5, 100_000
# It comes with near misses, so a picture with few of those has less of it.
_NEAR_MISS, _LEAST_STRAYS, _STRAYS_PER_NEAR_MISS = 1.0, 0.6, 0.04
# Each also cancels this much of a lesser spot, or a pitted wall would add up to damage.
# On film many of them are faint dirt, and two frames to compare leave less doubt.
_DISCOUNT, _FILM_DISCOUNT = 0.11, 0.03
_WIDESPREAD = 1.0
# The weight of earlier frames in the evidence, and in the kinds and leftovers.
_MEMORY, _LONG_MEMORY = 0.6, 0.9
_NAMED_SHARE = 0.6
_HOT = outputs.KINDS.index(outputs.HOT)
# A frame adds at most two to a leftover's count, which is reported above three.
_MOST_IN_A_FRAME, _REPORTED = 2, 3


class Evidence:
    def __init__(self, suspicion: float, dust: bool) -> None:
        self._suspicion, self._discount = suspicion, _FILM_DISCOUNT if dust else _DISCOUNT
        self._strength: float | None = None
        self._kinds = np.zeros(len(outputs.KINDS))
        self._left: dict[Leftover, float] = {"specks": 0, "fixed": 0}

    def _strength_of(self, findings: list[Findings]) -> float:
        """How many times more damaged spots there seem to be than undamaged footage would show."""
        proof = Spots.of(findings).proof + self._suspicion
        pixels = sum(4 * each.odds.size for each in findings)
        near_misses = np.count_nonzero(proof < _NEAR_MISS)
        strays = min(
            _STRAYS * max(pixels / _USUAL_PIXELS, 1) ** 0.5,
            _LEAST_STRAYS + _STRAYS_PER_NEAR_MISS * near_misses,
        )
        weights = 1 / (1 + np.exp(_HALF_PROOF - proof))
        spots = max(
            weights.sum() - self._discount * near_misses, np.count_nonzero(proof > _FULL_PROOF)
        )
        return float(spots / strays)

    @property
    def widespread(self) -> bool:
        """Whether damage may be anywhere. It may, until a first frame has been weighed."""
        return self._strength is None or self._strength > _WIDESPREAD

    def spreads(self, findings: list[Findings]) -> bool:
        """Whether a few windows show enough to make all of the frame worth a look."""
        return self._strength_of(findings) > _WIDESPREAD

    def weigh(self, findings: list[Findings]) -> float:
        """Take in a frame's findings, and return the proof that its repairs need."""
        now = self._strength_of(findings)
        earlier = now if self._strength is None else self._strength
        self._strength = max(_MEMORY * earlier + (1 - _MEMORY) * now, now / 2)
        demand = MOST_DEMAND - _DEMAND_STEP * np.log2(max(self._strength, 1))
        return max(float(demand) - self._suspicion, _LEAST_DEMAND)

    def name(self, suspects: Spots, demand: float) -> tuple[str, ...]:
        """The one or two kinds that have lately been repaired most."""
        scores = suspects.verdicts[suspects.proof > max(demand, 0), outputs.KIND]
        if len(scores):  # the network is fitted to name a crop's damage by its mean scores
            chances = np.exp(scores.mean(axis=0) - scores.mean(axis=0).max())
            self._kinds = _LONG_MEMORY * self._kinds + chances / chances.sum()
        least = _NAMED_SHARE * self._kinds.max()
        return tuple(
            outputs.KINDS[n] for n in np.argsort(-self._kinds)[:2] if self._kinds[n] > least
        )

    def note_leftovers(self, suspects: Spots, specks: int, demand: float) -> None:
        doubted = suspects.verdicts[(suspects.proof > outputs.SURE) & (suspects.proof <= demand)]
        fixed = int(np.count_nonzero(doubted[:, outputs.KIND].argmax(axis=1) == _HOT))
        for name, count in zip(self._left, (specks, fixed), strict=True):
            self._left[name] = _LONG_MEMORY * self._left[name] + min(count, _MOST_IN_A_FRAME)

    @property
    def leftovers(self) -> tuple[Leftover, ...]:
        return tuple(name for name, count in self._left.items() if count > _REPORTED)
