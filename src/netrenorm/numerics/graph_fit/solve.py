"""Fit ln r_ij = ln δ + ln x_i + ln y_j − γ ln d_ij to a graph, over the pairs of distinct nodes."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.factors.kinds import as_factor
from netrenorm.numerics.graph_fit import newton
from netrenorm.numerics.graph_fit.losses import LOGIT, MATCHES, Loss, rate_law
from netrenorm.numerics.graph_fit.nesting import LARGEST_LOG, lifts, too_nested
from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.sandwich import standard_errors
from netrenorm.numerics.graph_fit.separable import over_classes, over_products
from netrenorm.numerics.graph_fit.structured import over_factor
from netrenorm.numerics.graph_fit.sums import Part
from netrenorm.numerics.graph_fit.unknowns import Unknowns, for_each_node, for_sizes, rough_logs
from netrenorm.numerics.graph_fit.visited_pairs import over_all_pairs, over_listed
from netrenorm.numerics.points.coordinates import Distances
from netrenorm.numerics.rates import Floats

_UNIDENTIFIED = {
    "size": "the sizes are all alike, or they alone tell the linked pairs from the others",
    "distance": "the distances are all alike, or are explained by the nodes, or they tell the "
    "linked pairs from the others without exception",
}


@dataclass(frozen=True, eq=False)
class GraphFit:
    """r_ij = delta × fitness_i × in_fitness_j × dyadic_ij. With "strengths", r is the mean weight.

    An exponent is None where there is no size or no distance, and its error is None unless it was
    fitted. The nodes in `infinite` have no finite fitness: theirs is so large that no probability
    would change if it were larger. `parameters` counts the numbers that were fitted.
    """

    fitness: Floats
    in_fitness: Floats | None
    delta: float
    dyadic: Floats | Factor | None
    size_exponent: float | None
    distance_exponent: float | None
    size_exponent_error: float | None
    distance_exponent_error: float | None
    infinite: NDArray[np.intp]
    parameters: int
    # How far the solution lay from the first guess, which carries over to a similar graph.
    correction: Floats = field(repr=False)


def fit_graph(
    graph: sparse.csr_array,
    *,
    directed: bool,
    match: str | Loss,
    size: Floats | None = None,
    in_size: Floats | None = None,
    size_exponent: float | None = None,
    distances: Distances | None = None,
    distance_exponent: float | None = None,
    dyadic: Floats | Factor | None = None,
    start: GraphFit | None = None,
    errors: bool = True,
    missing: Edges | None = None,
) -> GraphFit:
    """A fitness for each node or, given `size`, x = size^β. An exponent of None is fitted.

    The arguments' shapes, signs and symmetry are already checked. `start` is a fit of the same
    kind to a similar graph. A ValueError says why there is no fit.

    >>> ring = sparse.csr_array(np.roll(np.eye(5), 1, axis=0) + np.roll(np.eye(5), -1, axis=0))
    >>> fit = fit_graph(ring, directed=False, match="degrees")  # p = 1/2, so x² = ln 2
    >>> (fit.fitness**2).round(6).tolist()
    [0.693147, 0.693147, 0.693147, 0.693147, 0.693147]
    """
    loss = match if isinstance(match, Loss) else MATCHES.get(match)
    if loss is None:
        raise ValueError(f"match must be one of {', '.join(MATCHES)}, not {match!r}")
    # With structure the likelihood takes its links out of a total, which among hubs loses digits.
    needs_matrix = loss is LOGIT or (
        loss.on_links is not None and graph.shape[0] <= MOST_MATRIX_NODES
    )
    given = distances, distance_exponent, as_factor(dyadic), missing
    observed = Observed(graph, directed, loss.weighted, *given, needs_matrix)
    if loss is LOGIT and observed.power is not None:
        raise ValueError("odds can be fitted with distances only as a matrix")
    rough = rough_logs(observed)
    gamma = (start and start.distance_exponent) or 0.0
    # Nodes that are alike can be summed as one, unless the loss looks at each link.
    merge = observed.plain and missing is None and loss.law is not rate_law
    if size is None:
        lift = lifts(observed, certain=25 + np.log(observed.nodes) if loss is LOGIT else 10)
        guess = rough + lift + (0 if start is None else start.correction)
        unknowns = for_each_node(observed, guess, gamma, merge)
    else:
        sizes = np.stack([size, size if in_size is None else in_size])
        centred, centre, guess = _regress(observed, sizes, rough, size_exponent)
        first = guess + (0 if start is None else start.correction)
        unknowns = for_sizes(observed, centred, size_exponent, np.append(first, gamma), merge)

    names = ["size"] * (size is not None and size_exponent is None)
    names += ["distance"] * observed.fits_exponent
    solution, spread = _solve(observed, loss, unknowns, names, errors)
    found = dict(zip(names, solution[len(solution) - len(names) :].tolist(), strict=True))
    gamma = found.get("distance", distance_exponent or 0.0)
    log_delta = np.log(observed.unit) - observed.mean_offset - gamma * observed.mean_nearness
    if size is None:
        logs = unknowns.of_nodes(unknowns.logs(solution))
        if np.abs(logs[logs > -np.inf]).max() > LARGEST_LOG:
            raise too_nested()
        fitness, beta = np.exp(logs), None
        infinite = np.flatnonzero((lift > 0).any(axis=0))
        ordinary = (lift == 0) & (rough > -np.inf)
        correction = np.subtract(logs, rough, out=np.zeros_like(logs), where=ordinary)
        # Among directed links only the products x_i y_j count, which takes one parameter away.
        parameters = int((rough[: 1 + directed] > -np.inf).sum()) - directed + len(names)
    else:
        beta = found.get("size", size_exponent or 0.0)
        with np.errstate(over="ignore"):
            fitness = np.power(sizes, beta, out=np.zeros(sizes.shape), where=sizes > 0)
        log_delta += solution[0] - beta * centre
        infinite, parameters = np.empty(0, dtype=np.intp), len(solution)
        correction = np.array([solution[0], beta]) - guess
    if abs(log_delta) > 700 or not np.isfinite(fitness.sum()):
        raise ValueError("the fit is beyond floating point: give sizes and distances nearer to 1")
    return GraphFit(
        fitness=fitness[0],
        in_fitness=fitness[1] if directed else None,
        delta=float(np.exp(log_delta)),
        dyadic=observed.factor(gamma),
        size_exponent=beta,
        distance_exponent=None if distances is None else gamma,
        size_exponent_error=spread.get("size"),
        distance_exponent_error=spread.get("distance"),
        infinite=infinite,
        parameters=parameters,
        correction=correction,
    )


def _regress(
    observed: Observed, sizes: Floats, rough: Floats, held: float | None
) -> tuple[Floats, float, Floats]:
    """ln size centred on the links, the sum of the two centres, and a guess of ln δ and β."""
    weights = np.stack([observed.outgoing, observed.incoming])
    if (wrong := np.flatnonzero(((sizes == 0) & (weights > 0)).any(axis=0))).size:
        raise ValueError(
            f"node {wrong[0]} has links but a size of 0, which no power turns into a chance: "
            "give it a positive size, or leave it out"
        )
    active = sizes > 0
    pairs = observed.open_partners(active[0], incoming=True)[active[1]].sum()
    if observed.graph.nnz == pairs and not observed.weighted:
        raise ValueError("every pair that can be linked is, so δ would be infinite")
    weights /= weights[0].sum()
    logs, rough = np.log(np.where(active, sizes, 1)), np.where(weights > 0, rough, 0)
    centres = (weights * logs).sum(axis=1, keepdims=True)
    logs -= centres
    slope = (weights * logs * rough).sum() / ((weights * logs**2).sum() + 1e-3)
    guess = np.array([(weights * rough).sum(), slope if held is None else held])
    return np.where(active, logs, -np.inf), float(centres.sum()), guess


def _parts(observed: Observed, loss: Loss, unknowns: Unknowns) -> list[Part]:
    """Sums that together count each pair that is evidence once."""
    apart, on_rates = loss.on_links is not None, loss.law is rate_law
    links = [] if loss.on_links is None else [over_listed(observed, observed.links, loss.on_links)]
    if observed.visits_pairs:
        return [over_all_pairs(observed, loss.law, skip_links=apart), *links]
    if observed.power is not None:
        from netrenorm.numerics.graph_fit.among_points import over_points

        return [over_points(observed, bounded=not on_rates, skip_links=apart), *links]
    if observed.plain and on_rates:
        return [over_products(observed, skip_links=apart), *links]
    if observed.plain:
        counts = np.bincount(unknowns.classes).astype(np.float64)
        whole = over_classes(counts, observed.directed, loss.law)
    else:
        whole = over_factor(observed, bounded=not on_rates)
    surplus = [observed.links] if apart else []
    surplus += [] if observed.missing is None else [observed.once(observed.missing)]
    return [whole, *links, *(over_listed(observed, pairs, loss.law, -1) for pairs in surplus)]


def _solve(
    observed: Observed, loss: Loss, unknowns: Unknowns, exponents: list[str], errors: bool
) -> tuple[Floats, dict[str, float]]:
    """The parameters, and the standard errors of the `exponents`, which are the last of them."""
    apart, parts = loss.on_links is not None, _parts(observed, loss, unknowns)

    def derive(parameters: Floats) -> newton.Derivatives:
        logs = unknowns.logs(parameters)
        found = unknowns.derivatives([part(logs) for part in parts], less_margins=not apart)
        return found._replace(rough=observed.power is not None)

    try:
        with np.errstate(over="ignore", invalid="ignore"):
            solution, there = newton.minimize(derive, unknowns.start, unknowns.scale)
    except newton.NotConverged as error:
        if not exponents:
            raise
        raise ValueError(
            f"{error}. The graph may not identify the exponent of {' or of '.join(exponents)}: "
            "hold it at a number"
        ) from error

    effects = []
    for place, name in enumerate(exponents, start=len(solution) - len(exponents)):
        unit = (np.arange(len(solution)) == place).astype(np.float64)
        total = unknowns.scale[place]
        effect = newton.solve(there, unit, unknowns.scale, 1e-6 / total)
        # 1 / effect is the curvature that is left once the other parameters have adjusted.
        if not 0 < effect[place] * max(1e-3, 1e-7 * total) < 1:
            raise ValueError(
                f"the graph cannot identify the exponent of {name}: {_UNIDENTIFIED[name]}. "
                "Hold it at a number"
            )
        effects.append(unknowns.design @ effect)
    if not (errors and exponents):
        return solution, {}
    fitted, *moved = (
        (unknowns.of_nodes(logs), float(logs[-1])) for logs in [unknowns.logs(solution), *effects]
    )
    spread = standard_errors(observed, loss, fitted, moved)
    return solution, dict(zip(exponents, spread.tolist(), strict=True))
