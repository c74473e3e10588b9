"""The chosen member fitted to the observed graph, and what the user should know of that fit."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from netrenorm.errors import InputError
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.numerics.labels import Labels
from netrenorm.numerics.mixing.cells import MOST_GROUPS
from netrenorm.numerics.rates import has_reciprocity
from netrenorm.numerics.sides import pair_count, side_sizes
from netrenorm.numerics.with_mixing import LEARNED
from netrenorm.records.network import Network
from netrenorm.records.progress import announce
from netrenorm.records.seeds import generator
from netrenorm.study.estimator import (
    Estimator,
    Fit,
    InfiniteFitness,
    reciprocity,
)
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.scales import (
    likelihood_error,
    links_error,
    records_self_loops,
)

log = logging.getLogger(__name__)

_MOST_NAMED = 12


def mixing_seed(identity: Sequence[Any]) -> int:
    """The seed of learned mixing. No other member draws anything, and it has no `identity`."""
    return int(generator(*identity, "mixing").integers(2**32)) if identity else 0


def calibrate(
    network: Network,
    choices: ModelOptions,
    source: str,
    groups: Sequence[Labels] | None = None,
    seed: int = 0,
) -> tuple[MultiscaleModel, dict[str, Any]]:
    """The model, and the record of calibration.json. `source` names the files in messages."""
    estimator = Estimator.chosen(network, choices, source, groups, seed)
    if not estimator.graph.nnz:
        raise InputError(f"{source} has no link between two nodes, so there is nothing to model.")
    try:
        fit = estimator.fit(estimator.graph)
    except InfiniteFitness as error:
        cause = f"no finite fitness gives the degree of {_named(network, error.nodes)}"
        if choices.fit is None and estimator.weighted:
            log.warning("Fitting strengths, since %s.", cause)
            return calibrate(network, replace(choices, fit="strengths"), source, groups, seed)
        remedy = "Use `fit: strengths`" if estimator.weighted else "Drop `reciprocity`"
        raise InputError(
            f"In {source}, {cause}, so that fit gives no weights and no term for reciprocity. "
            f"{remedy}, or give a fitness column."
        ) from error
    except InputError:
        raise
    except ValueError as error:
        _refuse_complete(network, source)
        _refuse_linked_zeros(estimator, source)
        what = "δ" if estimator.fits_delta_alone else f"The model ({estimator.description})"
        raise InputError(
            f"{what} cannot be fitted to {source}: {error}. The network needs both links and "
            "absent links among its nodes of positive fitness: check those files, and the keys "
            "that choose the model."
        ) from error

    record = _record(estimator, fit)
    warnings = list(_warnings(estimator, fit, record))
    scale = "" if estimator.per_node else f" δ = {record['delta']:.6g}."
    announce(f"The model has {estimator.description}.{scale}")
    for warning in warnings:
        log.warning("%s", warning)
    model = fit.model
    # The files of `communities` hold its factor as a matrix wherever one fits.
    if choices.communities is not None and len(network) <= MOST_MATRIX_NODES:
        terms = [replace(term, dyadic=term.factor.matrix()) for term in model.terms]
        model = MultiscaleModel.from_terms(terms, model.marks)
    return model, record | {"notes": [*warnings, *_notes(estimator, fit)]}


def _refuse_complete(network: Network, source: str) -> None:
    between = network.edges[:, 0] != network.edges[:, 1]
    pairs = pair_count(len(network), network.directed, network.sides)
    if np.count_nonzero(between) < pairs:
        return
    remedy = "If they have weights, drop the smallest with `minimum_weight` (--minimum-weight)."
    if network.weights is not None:
        weights = np.sort(network.weights[between])
        above = weights[weights > weights[0]]
        remedy = "Their weights are all equal, so none can be dropped as the smallest."
        if len(above):
            least = float(max(above[0], weights[pairs // 2]))
            remedy = (
                f"Drop the smallest flows: `minimum_weight: {least!r}` (--minimum-weight "
                f"{least!r}) keeps {np.count_nonzero(weights >= least):,} of the {pairs:,}."
            )
    raise InputError(
        f"The model cannot be fitted to {source}: it learns from absent links, and every pair of "
        f"nodes is linked. {remedy}"
    )


def _refuse_linked_zeros(estimator: Estimator, source: str) -> None:
    """A link count is fitted in spite of links that have no chance. These fits are not."""
    network, keys = estimator.network, estimator.choices
    needs = {
        "`weighted: true`": estimator.weighted,
        "`fit: likelihood`": keys.fit == "likelihood",
        "a fitted exponent": keys.fits_exponents,
    }
    if estimator.per_node or network.fitness is None or not any(needs.values()):
        return
    sources, targets = network.edges[network.edges[:, 0] != network.edges[:, 1]].T
    incoming = network.fitness if network.in_fitness is None else network.in_fitness
    zeros = np.union1d(sources[network.fitness[sources] == 0], targets[incoming[targets] == 0])
    if len(zeros):
        raise InputError(
            f"In {source}, the model gives no chance to links of {_named(network, zeros)}, whose "
            f"fitness is 0, and {next(filter(needs.get, needs))} needs a chance for every link. "
            "Give those nodes a positive fitness, leave them out, or use `fit: degrees`."
        )


def _record(estimator: Estimator, fit: Fit) -> dict[str, Any]:
    model, keys, solved = fit.model, estimator.choices, fit.solved
    counted = estimator.counts_self_loops(estimator.graph)
    record: dict[str, Any] = {
        "nodes": len(estimator.network),
        "links": len(estimator.network.edges),
        "delta": sum(term.delta for term in model.terms),
        "log_delta_error": _log_delta_error(estimator, fit, counted),
        "expected_links": model.expected_links(counted),
        "fit": keys.fit,
        "self_loops": counted,
        "distance_exponent": keys.distance_exponent,
        "fitness_exponent": None if estimator.per_node else keys.fitness_exponent,
        "directed": estimator.directed,
        "weighted": estimator.weighted,
        "reciprocity": keys.reciprocity,
        "description": estimator.description,
        "parameters": estimator.parameters,
        "size_name": None if estimator.per_node else estimator.network.size_name,
        "model_has_self_loops": estimator.self_loops,
    }
    if solved is not None:
        for key, name in (("fitness", "size"), ("distance", "distance")):
            if (error := getattr(solved, f"{name}_exponent_error")) is not None:
                record[f"{key}_exponent"] = getattr(solved, f"{name}_exponent")
                record[f"{key}_exponent_error"] = error
        if estimator.per_node:
            record["infinite_fitness"] = estimator.network.ids[solved.infinite].tolist()
    if estimator.directed:
        record["reciprocity_observed"] = reciprocity(estimator.graph)
        record["reciprocity_expected"] = model.expected_reciprocity()
    if estimator.network.sides is not None:
        record["sides"] = list(side_sizes(estimator.network.sides))
    if keys.reciprocity:
        record["two_way_share"] = 1 - model.delta / record["delta"]
    if keys.communities is not None:
        record["community_factor"] = fit.community_factor
    if keys.mixing is not None:
        record["mixing"] = keys.mixing
        if keys.mixing == LEARNED:
            record["mixing_seed"] = estimator.seed
        else:
            record["mixing_groups"] = [int(own.max()) + 1 for own in estimator.mixing_groups]
    if model.marks is not None:
        record["mark_mean"], record["mark_shape"] = model.marks
    return record | {"choices": asdict(keys)}


def _log_delta_error(estimator: Estimator, fit: Fit, counted: bool) -> float | None:
    """δ has an error of its own only where it is all that is fitted."""
    if not estimator.fits_delta_alone:
        return None
    if estimator.choices.fit == "links":
        error = links_error(fit.model, counted)
    else:
        error = likelihood_error(fit.model, estimator.graph, counted)
    return error if np.isfinite(error) else None


def _warnings(estimator: Estimator, fit: Fit, record: dict[str, Any]) -> Iterator[str]:
    network = estimator.network
    if not estimator.self_loops and (loops := np.sum(network.edges[:, 0] == network.edges[:, 1])):
        yield f"`self_loops: false` leaves out the data's self-loops ({loops:,}), at every level."
    if fit.solved is not None and len(fit.solved.infinite):
        yield (
            f"No finite fitness gives the degree of {_named(network, fit.solved.infinite)}, as "
            "with a node that is linked to all others. The probabilities have converged, but the "
            "fitness shown for these nodes is only a large number."
        )
    if (used := record.get("mixing_groups")) is not None:
        if len(used) < len(estimator.groups or ()):
            yield (
                f"`mixing: groups` leaves out the levels of over {MOST_GROUPS:,} groups, "
                "whose pairs are too many for a table."
            )
        if not used:
            yield "`mixing: groups` has no level of groups to use, so its factor is a constant."
    if estimator.choices.reciprocity and len(fit.model.terms) == 1:
        yield (
            f"The data's reciprocity, {record['reciprocity_observed']:.6g}, is at or below the "
            f"floor of {record['reciprocity_expected']:.6g} that independent links already give. "
            "The model is fitted at that floor, with no two-way term."
        )


def _notes(estimator: Estimator, fit: Fit) -> Iterator[str]:
    own = fit.model.expected_links() - fit.model.expected_links(self_loops=False)
    if estimator.self_loops and not records_self_loops(estimator.graph):
        yield (
            f"The data has no self-loops, but the model expects {own:,.0f}, as in the paper. "
            "`self_loops: false` removes them at every level."
        )
    elif estimator.self_loops and (fit.solved is not None or estimator.choices.mixing):
        yield (
            f"The fit uses pairs of distinct nodes. It expects {own:,.0f} self-loops, and the data "
            f"has {np.count_nonzero(estimator.graph.diagonal()):,}."
        )
    if estimator.per_node and estimator.network.fitness is not None:
        name = estimator.network.size_name
        unused = "the given one" if name.casefold() == "fitness" else name
        key = f"`fit: {estimator.choices.fit}`"
        yield f"{key} fits the fitness, so the model does not use {unused}."
    if estimator.choices.mixing is not None:
        if "degrees" in estimator.matches:
            yield "With mixing each fitness is shrunk toward its group's, so degrees match roughly."
        elif estimator.per_node:
            yield "Mixing comes after the fit to strengths, so the model does not reproduce them."
        if estimator.choices.fits_exponents:
            yield "The exponents and their errors are those of the fit without mixing."
    if estimator.network.sides is not None:
        yield "With two sides, reconstruction from the levels is not tried: its tables are empty."
        if estimator.per_node:
            yield "Each side's fitness has its own unit, so compare it only within a side."
    if estimator.per_node and has_reciprocity(fit.model.terms):
        yield "The two-way term comes after the fit of each fitness, so that fit is not exact."


def _named(network: Network, nodes: Any) -> str:
    names = ", ".join(network.names[nodes[:_MOST_NAMED]].tolist())
    return names + f" and {len(nodes) - _MOST_NAMED:,} more" * (len(nodes) > _MOST_NAMED)
