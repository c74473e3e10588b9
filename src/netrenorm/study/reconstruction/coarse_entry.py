"""An entry whose links are known only between groups: its reconstruction, and its answer."""

import logging
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.terms import scale_for_links, scaled
from netrenorm.records.network import Network
from netrenorm.study.reconstruction.coarse import Coarse, Indices
from netrenorm.study.reconstruction.density import by_density
from netrenorm.study.reconstruction.from_flows import FineNetwork, infer
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.scales import rescaled

log = logging.getLogger(__name__)

_MOST_NAMED_GROUPS = 100


def infer_entry(
    members: Network,
    column: str,
    edges: Indices,
    flows: Floats | None,
    *,
    fine_links: int | None,
    reciprocity: bool,
    source: str,
    **exponents: Any,
) -> tuple[FineNetwork, pd.DataFrame, dict[str, Any]]:
    """The reconstruction, reconstruction_by_density.csv and calibration.json."""
    known: dict[str, Any] = {"flows": flows, "links": fine_links, "reciprocity": reciprocity}
    found = reconstruct_groups(members, column, edges, source=source, **known, **exponents)
    table = by_density(found.law)
    given = {"group_links": len(edges), "links": fine_links, **exponents}
    return found, table, record(found, members, column, table, **given)


def reconstruct_groups(
    members: Network,
    column: str,
    edges: Indices,
    distance_exponent: float,
    source: str,
    *,
    flows: Floats | None = None,
    links: int | None = None,
    fitness_exponent: float = 1,
    reciprocity: bool = False,
) -> FineNetwork:
    """Condition on the links between the groups of `column`, numbered in sorted order.

    With no link from any group to itself, links inside groups count as unobserved, not as absent.
    """
    names, labels = np.unique(members.groups[column], return_inverse=True)
    inside_known = bool(np.any(edges[:, 0] == edges[:, 1]))
    coarse = Coarse(labels, edges.astype(np.int32), flows, members.directed, inside_known)
    model = _model(members, fitness_exponent, distance_exponent, source)
    try:
        if reciprocity:
            model = _with_reciprocity(model, coarse)
        found = infer(Reconstruction.of(model, coarse, self_loops=False), names, links)
    except ValueError as error:
        raise InputError(f"{source} cannot be reconstructed: {error}.") from error
    for note in found.notes:
        log.warning("%s", note)
    return found


def _model(
    members: Network, power: float, distance_exponent: float, source: str
) -> MultiscaleModel:
    if members.fitness is None:
        raise InputError(
            f"{source} gives the nodes no fitness, and with `edges_between` there are no fine "
            "links to fit one to. Name a column of sizes with `fitness`."
        )

    def raised(sizes: Floats) -> Floats:
        return np.asarray(np.power(sizes, power, out=np.zeros(len(sizes)), where=sizes > 0))

    targets = members.fitness if members.in_fitness is None else members.in_fitness
    dyadic = members.dyadic(distance_exponent)
    in_fitness = raised(targets) if members.directed else None
    return MultiscaleModel(raised(members.fitness), 1, dyadic, in_fitness=in_fitness)


def _with_reciprocity(one_way: MultiscaleModel, coarse: Coarse) -> MultiscaleModel:
    """Add the two-way term with the share that gives the coarse graph's reciprocity."""
    from scipy.optimize import brentq

    between = coarse.links[~coarse.inside]
    returned = coarse.find(between[:, 1], between[:, 0]) >= 0
    if returned.all():
        raise ValueError(
            "every link between groups is returned, so they cannot tell how often the nodes' "
            "links are. Use finer groups, or drop `reciprocity`"
        )
    sizes = np.sqrt(one_way.fitness) * np.sqrt(one_way.terms[0].target_fitness)
    both = one_way + MultiscaleModel(sizes, 1, one_way.dyadic)
    blocks = both.without_self_loops().coarse_grain(coarse.labels)

    def mixed(model: MultiscaleModel, share: float) -> MultiscaleModel:
        first, second = model.terms
        return MultiscaleModel.from_terms([*scaled([first], 1 - share), *scaled([second], share)])

    def excess(share: float) -> float:
        model = mixed(blocks, share)
        model = rescaled(model, scale_for_links(model.terms, len(between), False))
        return float(model.expected_reciprocity() - returned.mean())

    least, most = 1e-9, 1 - 1e-9
    if (floor := excess(least)) >= 0:
        log.warning(
            "The groups' reciprocity, %.3f, is below the %.3f that independent links give, so "
            "the links are taken to be independent.",
            returned.mean(),
            floor + returned.mean(),
        )
        return one_way
    return mixed(both, most if excess(most) <= 0 else brentq(excess, least, most, xtol=1e-9))


def record(
    found: FineNetwork, members: Network, column: str, densities: pd.DataFrame, **given: Any
) -> dict[str, Any]:
    """The record of calibration.json. `given` holds `group_links`, `links` and the exponents."""
    law, (low, high) = found.law, found.interval or (None, None)
    coarse, terms = law.coarse, law.model.terms
    few = coarse.groups <= _MOST_NAMED_GROUPS
    return {
        "nodes": len(members),
        "groups": coarse.groups,
        "group_links": given["group_links"],
        "delta": found.delta,
        "links_inside_groups_observed": coarse.inside_known,
        "distance_exponent": 0 if members.distances is None else given["distance_exponent"],
        "fitness_exponent": given["fitness_exponent"],
        "directed": coarse.directed,
        "weighted": coarse.flows is not None,
        "two_way_share": terms[1].delta if len(terms) > 1 else None,
        "links": given["links"],
        "expected_links": found.expected_links,
        "links_low": low,
        "links_high": high,
        "grouping": column,
        "group_names": np.unique(members.groups[column]).tolist() if few else None,
        "notes": list(found.notes),
        "answer": answer(found, densities),
    }


def answer(found: FineNetwork, densities: pd.DataFrame) -> str:
    coarse = found.law.coarse
    start = (
        f"From the {'links' if coarse.flows is None else 'flows'} between {coarse.groups:,} "
        f"groups, the {len(coarse.labels):,} nodes get {found.expected_links:,.0f} links"
    )
    if not found.density_is_guessed:
        top = densities[densities["delta_factor"] == 1].iloc[0]
        return (
            f"{start}, as `links` says. The likeliest {top['top_pairs']:,.0f} pairs have a mean "
            f"probability of {top['top_probability']:.2f}. That takes the model to be right, "
            "which nothing in these files can test."
        )
    near = densities[densities["delta_factor"].between(1 / 4, 4)]
    spread = ""
    if found.interval is not None:
        spread = " ({:,.0f} to {:,.0f} if the model is right)".format(*found.interval)
    kept = near["top_kept"].min()
    ranking = "is usable" if kept >= 0.5 else "hangs on it too"
    share = "all" if kept == 1 else f"at least {np.floor(100 * kept):.0f}%"
    return (
        f"{start}{spread}. That density is a guess, and can be off severalfold: set `links` to "
        f"the true number. The ranking of pairs {ranking}: from {near['expected_links'].min():,.0f}"
        f" to {near['expected_links'].max():,.0f} links, {share} of the likeliest pairs stay the "
        "likeliest."
    )
