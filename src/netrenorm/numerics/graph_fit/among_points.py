"""Sums over all pairs for a power of the distance between points, without visiting the pairs."""

import numpy as np
from scipy import sparse

from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.sums import Part, Sums, ends
from netrenorm.numerics.points.point_sums import RowSummer, fitness_logs
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.sampled_sums import surely_over

# A trial with this many times the links so far is refused unseen, since it could visit all pairs.
_TOO_MANY = 5


def over_points(observed: Observed, bounded: bool, skip_links: bool) -> Part:
    """For the chance of a link if `bounded`, and otherwise for the rate itself."""
    assert observed.power is not None
    skipped = observed.graph if skip_links else None
    if observed.missing is not None:
        skipped = observed.missing if skipped is None else skipped + observed.missing
    graphs = [skipped, None if skipped is None else sparse.csr_array(skipped.T)]
    coordinates, centre = observed.power.coordinates, observed.mean_nearness
    summers = [RowSummer(coordinates, bounded, one) for one in graphs[: 1 + observed.directed]]
    least = observed.links.nnz + (0 if skipped is None else skipped.nnz)
    totals: list[float] = []

    def part(logs: Floats) -> Sums:
        term = observed.term(*ends(logs), logs[-1])
        if not 0 < term.delta * term.fitness.sum() * term.target_fitness.sum() < np.inf or (
            totals and surely_over([term], _TOO_MANY * max(least, totals[0]))
        ):
            return Sums(np.full(len(logs), np.inf), np.ones(len(logs)), np.append)
        u, v = fitness_logs(term)
        ways = list(zip(summers, [(u, v), (v, u)], strict=False))
        exponent = observed.held_exponent + logs[-1]
        found = np.array([summer(*sides, exponent) for summer, sides in ways])
        found = found if observed.directed else np.repeat(found / 2, 2, axis=0)
        slope, curvature, by_log, curvature_by_log, by_square, _ = found.swapaxes(0, 1)
        # The sources' and the targets' totals are one sum. If their errors differed, the degrees
        # could never all be matched.
        own_slope = -(by_log + centre * slope).sum() / 2
        own = (by_square + centre * (2 * curvature_by_log + centre * curvature)).sum() / 2
        mixed = -(curvature_by_log + centre * curvature)
        slope, curvature = (_with_totals(r, r.sum() / 2, r) for r in (slope, curvature.clip(min=0)))
        totals.append(float(slope[0].sum()))

        def couple(sources: Floats, targets: Floats) -> Floats:
            means = np.zeros((2, len(u)))
            for row, (summer, sides) in enumerate(ways):
                rough = summer(*sides, exponent, sources if row else targets)
                np.divide(rough.coupled, rough.slope, out=means[row], where=rough.slope > 0)
            wanted = (curvature * [sources, targets]).sum(axis=1)[::-1]
            products = curvature * (means if observed.directed else means[0])
            return _with_totals(products, wanted, curvature).ravel()

        if not observed.fits_exponent:
            return Sums(np.append(slope, 0), np.append(curvature, 0), couple)
        mixed = _with_totals(mixed, mixed.sum() / 2, curvature).ravel()
        return Sums(np.append(slope, own_slope), np.append(curvature, own), couple, mixed)

    return part


def _with_totals(rows: Floats, totals: Floats | float, weights: Floats) -> Floats:
    """What each row lacks of its total is added in proportion to the weights, up to their median.

    A larger sum is mostly of near pairs, which have no error.
    """
    weights = np.minimum(weights, np.median(weights[weights > 0]) if weights.any() else 0)
    lacking = (totals - rows.sum(axis=1)) / weights.sum(axis=1).clip(min=1e-300)
    return np.asarray(rows + lacking[:, np.newaxis] * weights)
