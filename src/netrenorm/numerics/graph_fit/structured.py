"""Sums over all pairs for a factor that can take them without visiting the pairs."""

from dataclasses import replace

import numpy as np

from netrenorm.numerics.factors.factor import NodeSums
from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.sums import Part, Sums, ends
from netrenorm.numerics.rates import Floats, Term, row_rates


def over_factor(observed: Observed, bounded: bool) -> Part:
    """For the chance of a link if `bounded`, and otherwise for the rate itself."""
    delta, factor = float(np.exp(-observed.mean_offset)), observed.given
    mirror = factor.transposed() if observed.directed else factor

    def part(logs: Floats) -> Sums:
        x, y = ends(np.exp(logs[:-1]))
        if not np.isfinite(x.sum() * y.sum()):
            return Sums(np.full(len(logs), np.inf), np.ones(len(logs)), np.append)
        sides = [Term(x, delta, factor, y), Term(y, delta, mirror, x)][: 1 + observed.directed]
        ways = [term.factor.node_sums(term) if bounded else _rate_sums(term) for term in sides]

        def both(sources: Floats, targets: Floats) -> Floats:
            found = [way(amounts) for way, amounts in zip(ways, (targets, sources), strict=False)]
            return np.hstack(found) if observed.directed else np.tile(found[0] / 2, 2)

        slope, curvature = np.pad(both(*np.ones((2, len(x)))), [(0, 0), (0, 1)])
        return Sums(
            slope, curvature.clip(min=0), lambda sources, targets: both(sources, targets)[1]
        )

    return part


def _rate_sums(term: Term) -> NodeSums:
    totals = row_rates([term])

    def sums(amounts: Floats) -> Floats:
        # A fitness cannot be negative, so the least amount is taken out.
        least = amounts.min()
        rest = replace(term, in_fitness=term.target_fitness * (amounts - least))
        return np.array([least * totals + row_rates([rest])] * 2)

    return sums
