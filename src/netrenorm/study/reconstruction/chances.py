"""A pair's chance of a link, given the link between its groups.

With c(t) = 1 − e^−t, a pair of rate a under a link of total rate A has the chance c(a) / c(A).
With reciprocity, a link and its reverse come from one two-way event, of rates m and M, or from an
event each way, where B is the total rate of the reverse. A link with no such reverse has B = ∞,
and then these formulas are the first one.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.rates import Floats


def fires(rate: Any) -> Floats:
    return np.asarray(-np.expm1(-rate))


@dataclass(frozen=True, eq=False)
class LinkRates:
    """For some coarse links, A and, with reciprocity, M and B, at δ = 1.

    `carried` is M, doubled inside a group, where both links of a two-way event lie.
    """

    observed: NDArray[np.bool_]
    total: Floats
    mutual: Floats | None = None
    back: Floats | None = None
    carried: Floats | None = None

    def rows(self, chosen: NDArray[Any]) -> "LinkRates":
        parts: Any = self.observed, self.total, self.mutual, self.back, self.carried
        return LinkRates(*(part[chosen] for part in parts if part is not None))

    def less(self, own: Floats, mutual: Floats | None) -> "LinkRates":
        """The rates of the other pairs."""

        def rest(total: Floats, part: Any) -> Floats:
            # Rounding must not leave a lone pair under a coarse link short of certainty.
            return np.where(total - part < 1e-12 * total, 0, total - part)

        two_way = None if self.mutual is None else rest(self.mutual, mutual)
        return LinkRates(self.observed, rest(self.total, own), two_way, self.back)

    def chance(self, delta: float) -> Floats:
        """The chance of what was observed: P."""
        chance = fires(delta * self.total)
        if self.mutual is not None and self.back is not None:
            two_way = fires(delta * self.mutual)
            chance = two_way + (1 - two_way) * chance * fires(delta * self.back)
        return np.where(self.observed, chance, 1)

    def returned(self, delta: float, less: Any = 0) -> Any:
        """The chance that the reverse link is there."""
        if self.mutual is None or self.back is None:
            return 1.0
        return fires(delta * (self.back + np.maximum(self.mutual - less, 0)))

    def marks(self, delta: float) -> Floats:
        """The expected number of marks on the fine links, times P / δ."""
        if self.carried is None:
            return self.total
        return np.asarray(self.total * self.returned(delta) + self.carried)


@dataclass(frozen=True, eq=False)
class PairRates:
    """For `count` pairs, all that does not depend on δ.

    Only the pairs at the places `under` can be linked. The rest is for those: their coarse link's
    row and rates, whether they are self-loops, and their own rates a and m.
    """

    count: int
    under: NDArray[np.intp]
    row: NDArray[np.intp]
    link: LinkRates
    loop: NDArray[np.bool_]
    own: Floats
    mutual: Floats | None = None

    def spread(self, values: Floats) -> Floats:
        """Values for the pairs `under`, as values for all."""
        result = np.zeros(self.count)
        result[self.under] = values
        return result

    def chances(self, delta: float) -> Floats:
        chance = fires(delta * self.own)
        if self.mutual is not None:
            two_way = fires(delta * self.mutual)
            chance = two_way + (1 - two_way) * chance * self.link.returned(delta, self.mutual)
        return np.minimum(chance / self.link.chance(delta), 1)

    def rates(self, delta: float) -> Floats:
        """−ln(1 − p), which keeps apart the many chances that would all round to 1."""
        chance, own = self.chances(delta), self.own + (0 if self.mutual is None else self.mutual)
        others = self.link.less(self.own, self.mutual).chance(delta) / self.link.chance(delta)
        with np.errstate(divide="ignore"):
            return np.where(chance < 0.5, -np.log1p(-chance), delta * own - np.log(others))

    def shares(self, delta: float) -> Floats:
        """Each pair's expected share of the weight under its coarse link."""
        marks = self.own
        if self.mutual is not None:
            marks = marks * self.link.returned(delta) + self.mutual * (1 + self.loop)
        return marks / self.link.marks(delta)
