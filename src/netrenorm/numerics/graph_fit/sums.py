"""The loss's derivatives in the logs: every u, then every v, then γ, as one vector."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrenorm.numerics.rates import Floats

# From a value for each source and each target, to Σ_j c_ij target_j and then Σ_i c_ij source_i,
# where c is the pairs' curvature.
Coupling = Callable[[Floats, Floats], Floats]


class Sums(NamedTuple):
    slope: Floats
    curvature: Floats  # the diagonal of the Hessian
    couple: Coupling
    with_exponent: Floats | None = None  # the Hessian between γ and each u and v

    def times(self, change: Floats) -> Floats:
        """The Hessian's product with a change of the logs."""
        product = self.curvature * change
        product[:-1] += self.couple(*ends(change))
        if self.with_exponent is not None:
            product[:-1] += self.with_exponent * change[-1]
            product[-1] += (self.with_exponent * change[:-1]).sum()
        return product


# The sums over some of the pairs, as a function of the logs.
Part = Callable[[Floats], Sums]


def ends(logs: Floats) -> tuple[Floats, Floats]:
    """The sources' entries and the targets'."""
    count = len(logs) // 2
    return logs[:count], logs[count : 2 * count]


def joined(sources: Floats, targets: Floats, exponent: float = 0.0) -> Floats:
    return np.concatenate([sources, targets, [exponent]])
