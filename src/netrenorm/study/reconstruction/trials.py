"""Reconstruction tried from each level of a network whose fine links are known."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.graphs import edge_weights, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.factors.distance_power import DistancePower
from netrenorm.numerics.rates import has_reciprocity
from netrenorm.numerics.terms import has_structure, pair_rates
from netrenorm.records.npz_files import load_arrays
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator
from netrenorm.study.levels import Level
from netrenorm.study.matrix_form import MOST_EXPANDED_NODES, as_matrices
from netrenorm.study.model_options import FITTED
from netrenorm.study.reconstruction import comparison
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.density import Tally, coarse_scale
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.pair_samples import ScoredPairs
from netrenorm.study.scores import Pairs, score

log = logging.getLogger(__name__)

SCORES = ["log_likelihood", "brier", "auc"]
_COLUMNS = [
    *("level", "nodes", "delta", *SCORES, *(f"{name}_prior" for name in SCORES), "exact", "stored"),
    *("impossible_links", "links_observed", "links_expected", "links_low", "links_high"),
    "seen_answer",
]
_METHOD_COLUMNS = ["level", "grouping", "nodes", "method", "dyadic", *comparison.SCORES]


class Trials(NamedTuple):
    scores: pd.DataFrame  # with δ from the coarse links
    methods: pd.DataFrame  # with the true number of links
    chosen: Reconstruction | None  # from flows and the true number of links, if weighted


def fitted_to_answer(calibration: Mapping[str, Any]) -> str:
    """What the model took from the fine graph, δ aside."""
    choices = calibration["choices"]
    taken = {
        "fitness": calibration["size_name"] is None,
        "fitness exponent": choices["fitness_exponent"] == FITTED,
        "distance exponent": choices["distance_exponent"] == FITTED,
        "community factor": "community_factor" in calibration,
        "mixing": choices.get("mixing") is not None,
        "reciprocity": choices["reciprocity"],
    }
    return ", ".join(filter(taken.get, taken))


def load_known(path: Path) -> Iterator[tuple[str, Coarse]]:
    """Each level's grouping and links in levels.npz, finest first. No matrix is built of them."""
    with load_arrays(path) as stored:
        directed = "in_fitness_0" in stored
        for k, grouping in enumerate(stored["groupings"].tolist()):
            links = np.ascontiguousarray(stored[f"edges_{k}"])
            known = stored[f"labels_{k}"], links, stored.get(f"weights_{k}")
            yield grouping, Coarse(*known, directed)


def known_links(level: Level) -> tuple[str, Coarse]:
    """What `load_known` gives of a level that is stored."""
    kind = {"directed": level.directed}
    flows = edge_weights(level.graph, **kind) if level.weighted else None
    return level.grouping, Coarse(level.labels, to_edges(level.graph, **kind), flows, **kind)


def reconstruct_entry(
    model: MultiscaleModel,
    known: Iterator[tuple[str, Coarse]],
    calibration: Mapping[str, Any],
    blocks: str | int,
    identity: Sequence[Any],
) -> tuple[Trials, Coarse]:
    """The trials of a calibrated model, and the fine graph, which is the first of `known`."""
    _, truth = next(known)
    if "sides" in calibration:  # the scores would count pairs that cannot link
        scores = pd.DataFrame(columns=_COLUMNS)
        methods = pd.DataFrame(columns=[*_METHOD_COLUMNS, "exact", "seen_answer"])
        return Trials(scores, methods, None), truth
    if calibration["fit"] == "strengths":
        model = with_strengths(model, truth)
    seen = fitted_to_answer(calibration)
    return reconstruct_from_levels(model, truth, known, blocks, identity, seen), truth


def _reconstructing(model: MultiscaleModel) -> MultiscaleModel:
    """The model in a form that can be conditioned on flows: with f = 1, points or a matrix."""
    if isinstance(model.dyadic, DistancePower):
        return model
    if not has_structure(model.terms) or model.nodes <= MOST_EXPANDED_NODES:
        return as_matrices(model)
    log.warning(
        "The reconstruction uses the fitness alone, since the factor of `mixing` or `communities` "
        "would need every pair of over %s nodes. Its rows have `dyadic` false.",
        f"{MOST_EXPANDED_NODES:,}",
    )
    terms = model.terms[: 1 + has_reciprocity(model.terms)]
    return MultiscaleModel.from_terms([replace(t, dyadic=None) for t in terms], model.marks)


def with_strengths(model: MultiscaleModel, truth: Coarse) -> MultiscaleModel:
    """With the strengths themselves as the sizes, which is what one has without the fine graph."""
    term, *others = model.terms
    if others:
        return model
    sent, received = (np.bincount(end, truth.flows, truth.groups) * 1.0 for end in truth.links.T)
    if not 1e-100 < (unit := sent.max()) < 1e100:
        # A product of two such strengths would be beyond floating point.
        sent, received = sent / unit, received / unit
    sizes: Any = (sent, received) if term.one_way else (sent + received, None)
    term = replace(term, fitness=sizes[0], in_fitness=sizes[1])
    return MultiscaleModel.from_terms([term], model.marks)


def reconstruct_from_levels(
    model: MultiscaleModel,
    truth: Coarse,
    levels: Iterable[tuple[str, Coarse]],
    blocks: str | int,
    identity: Sequence[Any],
    seen: str = "",
) -> Trials:
    """Each level's scores, and the reconstruction from the level with this many blocks.

    `truth` is the fine graph, and `levels` those above it. With `blocks` "auto", the chosen level
    is the usable one nearest to a quarter of the nodes. `seen` is from `fitted_to_answer`.
    """
    rng, self_loops = generator(*identity, "reconstruction"), bool(truth.inside.any())
    model = _reconstructing(model if self_loops else model.without_self_loops())
    scored = ScoredPairs(truth, model, self_loops, rng)
    contest = comparison.Comparison(truth, model, self_loops, scored.near(None), rng)
    wanted = truth.groups / 4 if isinstance(blocks, str) else blocks

    rows: list[dict[str, Any]] = []
    methods, usable, chosen, gap = [], [], None, np.inf
    for number, (grouping, coarse) in enumerate(progress(levels, "Reconstruction by level"), 1):
        place, pairs = {"level": number, "nodes": coarse.groups}, scored.near(coarse)
        tally = Tally(Reconstruction.of(model, coarse.mere(), self_loops), pairs)
        methods += [
            place | row | {"grouping": grouping} for row in contest.rows(coarse, pairs, tally)
        ]
        rows.append(place | _from_coarse_links(tally, pairs, number))
        if coarse.flows is not None or "delta" in rows[-1]:
            usable.append(coarse.groups)
            if (distance := abs(np.log(coarse.groups / wanted))) < gap:
                chosen, gap = (number, coarse), distance
    _check_choice(blocks, gap, usable)

    if seen:
        log.warning(
            "The reconstruction's scores flatter it, because part of the model (%s) was fitted to "
            "the very graph that is reconstructed. Expect worse where that graph is unknown.",
            seen,
        )
    marks = {"exact": scored.exact, "seen_answer": seen}
    table = _counting_impossible(pd.DataFrame(rows, columns=_COLUMNS), model, truth).assign(
        stored=lambda table: table["level"] == (chosen[0] if chosen else None),
        links_observed=len(truth.links),
        **marks,
    )
    found = None
    if chosen is not None:
        found = Reconstruction.of(model, chosen[1], self_loops)
        if truth.flows is None:
            found = found.at(rows[chosen[0] - 1]["delta"])
        else:
            found = found.at(Tally(found).nearest(len(truth.links), 1e-8))
    return Trials(table, pd.DataFrame(methods, columns=_METHOD_COLUMNS).assign(**marks), found)


def _counting_impossible(
    table: pd.DataFrame, model: MultiscaleModel, truth: Coarse
) -> pd.DataFrame:
    """Empty cells and a count, in place of a log-likelihood of −inf."""
    impossible = int(np.sum((pair_rates(model.terms, *truth.links.T) == 0) & ~truth.inside))
    table = table.replace(-np.inf, np.nan).assign(impossible_links=impossible)
    if impossible:
        log.warning(
            "The model cannot make %d of the links, as a fitness is 0, so no reconstructed graph "
            "has them. reconstruction.csv counts them, and leaves its log-likelihoods empty.",
            impossible,
        )
        table[["log_likelihood", "log_likelihood_prior"]] = np.nan
    return table


def _from_coarse_links(tally: Tally, pairs: Pairs, level: int) -> dict[str, float]:
    """The scores, and as `X_prior` those of the same model unconditioned on the coarse graph."""
    assert tally.pairs is not None
    try:
        delta, log_error = coarse_scale(tally.found)
    except ValueError as reason:
        log.info("level %d gives no δ: %s", level, reason)
        return {}
    apart = pairs.i != pairs.j
    kept = Pairs(pairs.i[apart], pairs.j[apart], pairs.linked[apart], pairs.weight[apart], False)
    scores = score(kept, tally.pairs.spread(tally.pairs.rates(delta))[apart])
    prior = score(kept, tally.found.at(delta).prior_rates(kept.i, kept.j))
    links = tally.interval(delta, log_error)._asdict()
    scores |= {f"{name}_prior": prior[name] for name in SCORES}
    return scores | {"delta": delta} | {f"links_{name}": links[name] for name in links}


def _check_choice(blocks: str | int, gap: float, usable: list[int]) -> None:
    if not isinstance(blocks, str) and gap > 0:
        raise InputError(
            f"`reconstruct_from` in the config is {blocks}, but the levels that give a δ have "
            f"{usable} blocks. Choose one of those, or `auto`."
        )
    if not usable:
        log.warning(
            "No coarse graph gives a δ, as each is complete or empty: none is reconstructed."
        )
