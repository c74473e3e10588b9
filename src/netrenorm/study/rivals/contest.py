"""The model beside its rivals at each level, each fitted at level 0 and at the level itself."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import has_reciprocity
from netrenorm.numerics.sides import across, pair_count
from netrenorm.numerics.terms import has_structure, scale_for_links
from netrenorm.records.progress import progress
from netrenorm.records.seeds import generator
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import Level
from netrenorm.study.matrix_form import MOST_EXPANDED_NODES, as_matrices
from netrenorm.study.rivals.carried import Carried
from netrenorm.study.rivals.configuration import ConfigurationForm
from netrenorm.study.rivals.level_scorer import LevelScorer
from netrenorm.study.rivals.regressions import logit_rivals, regress
from netrenorm.study.scales import link_count, rescaled

logger = logging.getLogger(__name__)

CARRIED, REFITTED = "level 0", "this level"
SCORES = ["log_likelihood", "brier", "auc", "degree_error"]
MODELS = [
    "multiscale",
    "no_distances",
    "configuration",
    "erdos_renyi",
    "configuration_carried",
    "configuration_model",
    "gravity",
    "gravity_fixed_effects",
    "poisson_gravity",
]

Row = dict[str, Any]


def rivals_table(
    levels: Iterable[Level], estimator: Estimator, identity: Sequence[Any]
) -> pd.DataFrame:
    """A row for each level, model and place of the fit. Where there is no fit, no scores."""
    rows, contest = [], None
    for level in progress(levels, "Scoring the rivals", len(estimator.groups or ()) + 1):
        contest = contest or _Contest(estimator, level)
        scorer = LevelScorer(level, generator(*identity, "rivals", level.grouping, len(level)))
        pairs = pair_count(len(level), level.directed, level.sides)
        shared = {"level": level.number, "nodes": len(level), "pairs": pairs}
        found = sorted(
            contest.rows(scorer), key=lambda row: (row["fitted_at"], MODELS.index(row["model"]))
        )
        rows += [shared | {"exact": scorer.pairs.exact} | row for row in found]
    columns = ["level", "nodes", "model", "fitted_at", "delta", *SCORES, "exact", "parameters"]
    columns += ["pairs"] + ["weight_misplaced"] * estimator.weighted
    table = pd.DataFrame(rows, columns=columns).astype({"parameters": "Int64"})
    if estimator.choices.mixing:  # its factors are shrunk, so they have no count
        own = ["multiscale", "no_distances", "configuration", "configuration_carried"]
        table.loc[table["model"].isin(own), "parameters"] = pd.NA
    return table


class _Contest:
    """Keeps what is fitted at level 0, which has to be scored first."""

    def __init__(self, estimator: Estimator, nodes: Level) -> None:
        self._estimator = estimator
        from_graph = estimator.per_node or estimator.choices.fits_exponents
        self._self_loops = estimator.self_loops and not from_graph
        self._scales: dict[str, float] = {}
        self._units: dict[str, float] = {}
        self._carried: dict[str, tuple[Carried, int]] = {}
        self._too_large_to_expand = (
            has_structure(nodes.model.terms) and len(nodes) > MOST_EXPANDED_NODES
        )
        self._scores_odds = nodes.sides is None or len(nodes) <= MOST_EXPANDED_NODES
        if not self._scores_odds:
            logger.warning(
                "With two sides of over %s nodes, rivals.csv has no scores for the configuration "
                "and gravity models, which would visit every pair. models.csv has them.",
                f"{MOST_EXPANDED_NODES:,}",
            )
        self._plain = _without_distances(estimator, nodes)
        self._poisson = regress("poisson_gravity", estimator, nodes) if estimator.weighted else None

    def rows(self, scorer: LevelScorer) -> Iterator[Row]:
        level, parameters = scorer.level, self._estimator.parameters
        links = link_count(level.graph, self._self_loops, level.directed)
        yield from self._multiscale(
            "multiscale", level.model, level.model, parameters, scorer, links
        )
        if self._plain is not None:
            model = self._plain[0].coarse_grain(level.labels)
            yield from self._multiscale("no_distances", model, model, self._plain[1], scorer, links)
        # Coarse-grained, an Erdős–Rényi graph is the model with each block's size as its fitness.
        sized, even = (
            MultiscaleModel(
                sizes, 1, across(level.sides), in_fitness=sizes if level.directed else None
            )
            for sizes in (np.bincount(level.labels), np.ones(len(level)))
        )
        yield from self._multiscale("erdos_renyi", sized, even, 1, scorer, links)
        yield from self._configuration(scorer, links)
        for name in logit_rivals(self._estimator):
            yield from self._regression(name, scorer)
        if self._poisson is not None:
            fine = MultiscaleModel.from_terms([self._poisson.term])
            misplaced = scorer.misplaced(fine.coarse_grain(level.labels).terms, 1)
            row = {"model": "poisson_gravity", "parameters": self._poisson.parameters}
            yield row | {"fitted_at": CARRIED, "weight_misplaced": misplaced}

    def _multiscale(
        self,
        name: str,
        carried: MultiscaleModel,
        refitted: MultiscaleModel,
        parameters: int,
        scorer: LevelScorer,
        links: int,
    ) -> Iterator[Row]:
        level = scorer.level

        def scored(model: MultiscaleModel, scale: float, unit: float) -> Row:
            row: Row = {"model": name, "parameters": parameters}
            if level.weighted:
                row["weight_misplaced"] = scorer.misplaced(model.terms, unit)
            if np.isnan(scale):
                return row
            ranking = name if model is carried else f"{name} refitted"
            model = rescaled(model, scale)
            degrees = np.array([model.expected_degrees(incoming=side) for side in scorer.sides])
            row |= scorer.links(scorer.rates(model.terms), degrees, ranking)
            if has_reciprocity(model.terms):  # the two links of a pair are not independent
                row["log_likelihood"] = model.log_likelihood(level.graph, self_loops=False)
            return row | {"delta": sum(term.delta for term in model.terms)}

        scale = _or_nan(lambda: scale_for_links(refitted.terms, links, self._self_loops))
        unit = scorer.weight_per_rate(refitted.terms) if level.weighted else np.nan
        here = scored(refitted, scale, unit)
        if level.number == 0:
            self._scales[name], self._units[name] = scale, unit
        above = scored(carried, self._scales[name], self._units[name]) if level.number else here
        yield from _placed(above, here)

    def _configuration(self, scorer: LevelScorer, links: int) -> Iterator[Row]:
        """The multiscale model's own fitness and dyadic factor, in the other form."""
        level, model = scorer.level, scorer.level.model
        if self._too_large_to_expand:
            if level.number == 0:
                logger.warning(
                    "The rivals in the configuration form are left out: with this model's dyadic "
                    "factor they need every pair, and so serve up to %s nodes.",
                    f"{MOST_EXPANDED_NODES:,}",
                )
            yield from _placed(*[{"model": "configuration"}] * 2)
            yield {"model": "configuration_carried", "fitted_at": CARRIED}
            return
        model = as_matrices(model)
        form = ConfigurationForm(model.fitness, model.dyadic, model.in_fitness)
        parameters = self._estimator.parameters - self._estimator.choices.reciprocity
        ranking = "multiscale" if len(model.terms) == 1 else "configuration"

        def scored(delta: float) -> Row:
            row = {"model": "configuration", "parameters": parameters, "delta": delta}
            return row if np.isnan(delta) else row | _logit_scores(form, delta, scorer, ranking)

        here = scored(_or_nan(lambda: form.fit(links, self._self_loops)))
        if level.number == 0:
            self._scales["configuration"] = here["delta"]
            if not np.isnan(here["delta"]):
                odds = form.odds.times(here["delta"])
                self._carried["configuration_carried"] = Carried(odds), parameters
        delta = self._scales["configuration"]
        yield from _placed(scored(delta) if level.number else here, here)
        exact = self._carry("configuration_carried", scorer) if level.number else here
        yield exact | {"model": "configuration_carried", "fitted_at": CARRIED, "delta": delta}

    def _regression(self, name: str, scorer: LevelScorer) -> Iterator[Row]:
        here: Row = {"model": name}
        if self._scores_odds and (fit := regress(name, self._estimator, scorer.level)):
            form = ConfigurationForm(fit.term.fitness, fit.term.dyadic, fit.term.in_fitness)
            here |= _logit_scores(form, fit.term.delta, scorer, f"{name} refitted")
            here["parameters"] = fit.parameters
            if scorer.level.number == 0:
                self._carried[name] = Carried(fit.term), fit.parameters
        yield from _placed(self._carry(name, scorer) if scorer.level.number else here, here)

    def _carry(self, name: str, scorer: LevelScorer) -> Row:
        if name not in self._carried:
            return {"model": name}
        carried, parameters = self._carried[name]
        scores = scorer.links(*carried.predict(scorer.level.labels, scorer.pairs), ranking=name)
        return {"model": name, "parameters": parameters} | scores


def _without_distances(estimator: Estimator, nodes: Level) -> tuple[MultiscaleModel, int] | None:
    """Fitted anew, since a fitness that came from the graph has made up for the distances."""
    if estimator.choices.distance_exponent == 0:
        return None
    plain = replace(estimator, choices=replace(estimator.choices, distance_exponent=0))
    try:
        return plain.fit(nodes.graph).model, plain.parameters
    except ValueError as error:
        logger.info("Without distances the model has no fit: %s.", error)
        return None


def _logit_scores(form: ConfigurationForm, delta: float, scorer: LevelScorer, ranking: str) -> Row:
    degrees = np.array([form.expected_degrees(delta, side) for side in scorer.sides])
    return scorer.links(np.log1p(scorer.rates([form.odds.times(delta)])), degrees, ranking)


def _placed(carried: Row, refitted: Row) -> list[Row]:
    return [carried | {"fitted_at": CARRIED}, refitted | {"fitted_at": REFITTED}]


def _or_nan(fit: Callable[[], float]) -> float:
    try:
        return fit()
    except ValueError:  # a complete or empty level has no δ
        return np.nan
