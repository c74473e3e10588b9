"""An entry whose links are known only between groups, or only by each node's totals.

Totals alone are the case of one group, and have None as their `column`.
"""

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
from netrenorm.study.reconstruction.merged import grouping_cuts
from netrenorm.study.reconstruction.sentences import answer
from netrenorm.study.reconstruction.totals import links_of_density, totals_model
from netrenorm.study.scales import rescaled

log = logging.getLogger(__name__)

_MOST_NAMED_GROUPS = 100


def infer_entry(
    members: Network,
    column: str | None,
    edges: Indices,
    flows: Floats | None,
    *,
    fine_links: int | None,
    reciprocity: bool,
    source: str,
    density: float | None = None,
    **exponents: Any,
) -> tuple[FineNetwork, pd.DataFrame, dict[str, Any]]:
    """The reconstruction, reconstruction_by_density.csv and calibration.json."""
    if density is not None:
        fine_links = links_of_density(members, density)
    known: dict[str, Any] = {"flows": flows, "links": fine_links, "reciprocity": reciprocity}
    found = reconstruct_groups(members, column, edges, source=source, **known, **exponents)
    table = by_density(found.law)
    given = {"group_links": len(edges), "links": fine_links, **exponents}
    return found, table, record(found, members, column, table, **given)


def reconstruct_groups(
    members: Network,
    column: str | None,
    edges: Indices,
    distance_exponent: float,
    source: str,
    *,
    flows: Floats | None = None,
    links: int | None = None,
    fitness_exponent: float = 1,
    reciprocity: bool = False,
    weight_exponent: float | str = 1,
) -> FineNetwork:
    """Condition on the links between the groups of `column`, numbered in sorted order.

    With no link from any group to itself, links inside groups count as unobserved, not as absent.
    """
    given = np.full(len(members), "") if column is None else members.groups[column]
    names, labels = np.unique(given, return_inverse=True)
    inside_known = bool(np.any(edges[:, 0] == edges[:, 1]))
    coarse = Coarse(labels, edges.astype(np.int32), flows, members.directed, inside_known)
    try:
        if column is None:
            model = totals_model(members, distance_exponent, links)
        else:
            model = _model(members, fitness_exponent, distance_exponent)
        if reciprocity:
            model = _with_reciprocity(model, coarse)
        law = Reconstruction.of(model, coarse, self_loops=False)
        found = infer(law, names, links, weight_exponent, tried=True)
    except ValueError as error:
        raise InputError(f"{source} cannot be reconstructed: {error}.") from error
    for note in found.notes:
        log.warning("%s", note)
    return found


def _model(members: Network, power: float, distance_exponent: float) -> MultiscaleModel:
    if members.fitness is None:
        raise ValueError(
            "it gives the nodes no fitness, and with `edges_between` there are no fine "
            "links to fit one to. Name a column of sizes with `fitness`"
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
    found: FineNetwork, members: Network, column: str | None, densities: pd.DataFrame, **given: Any
) -> dict[str, Any]:
    """The record of calibration.json. `given` holds `group_links`, `links` and the exponents."""
    law, (low, high) = found.law, found.interval or (None, None)
    coarse, terms = law.coarse, law.model.terms
    few = column is not None and coarse.groups <= _MOST_NAMED_GROUPS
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
        "grouping": column or "",
        "group_names": np.unique(members.groups[column or ""]).tolist() if few else None,
        "notes": list(found.notes),
        "answer": answer(found, densities),
        "weight_exponent": law.exponent,
        "level_up": found.level_up and found.level_up._asdict(),
        "levels": [
            {"level": level, "grouping": cut.grouping, "blocks": np.asarray(cut.names).tolist()}
            for level, cut in enumerate(grouping_cuts(members, column), 1)
        ],
    }
