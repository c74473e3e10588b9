"""The parametric bootstrap: fit, draw, refit each draw, and set the data among the draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netrenorm.numerics.rates import Floats
from netrenorm.numerics.sides import pair_count
from netrenorm.records.progress import progress
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator, Fit
from netrenorm.study.verdict.bootstrap import Bootstrap, Unfittable, residuals
from netrenorm.study.verdict.discrepancies import LOGARITHMIC, Discrepancies, Measure
from netrenorm.study.verdict.hidden_groups import Untestable, hidden_groups_score
from netrenorm.study.verdict.monte_carlo import SIGNIFICANCE, Plan, Ranking, rank

if TYPE_CHECKING:
    import pandas as pd

# A count that varies by v among the draws rests on about v links that the fit left to chance.
# Doubling their rate moves it by v, which from here on is the 3 deviations that reject.
_LEAST_VARIANCE = 10
_FEWEST_AVERAGED = 40
# A residual under this many steps is the solver's tolerance.
_MATCHED = 0.05
HIDDEN = "hidden_groups"
_HIDDEN_STEP = 0.1


class Finding(NamedTuple):
    """A statistic beside its mean and 95% range among the draws: a row of goodness_of_fit.csv."""

    question: str
    statistic: str
    level: int
    grouping: str
    blocks: int
    observed: float
    expected: float
    low: float
    high: float
    deviation: float
    p_value: float
    off: bool
    has_power: bool


@dataclass(frozen=True)
class GoodnessOfFit:
    """`ratios` has δ at each level that gives one, over δ at the nodes.

    `obstacle` says why nothing could be tested, if so, and `untested` why a question was left out
    (with None for all). `links_alone` is true if the weights had to be.
    """

    findings: list[Finding] = field(default_factory=list)
    draws: int = 0
    failed_draws: int = 0
    ratios: dict[int, float] = field(default_factory=dict)
    obstacle: str = ""
    untested: dict[str | None, str] = field(default_factory=dict)
    links_alone: bool = False

    def of(self, question: str | None) -> list[Finding]:
        return [one for one in self.findings if question in (None, one.question)]

    def p_value(self, question: str | None = None) -> float | None:
        return min((one.p_value for one in self.of(question)), default=None)

    def verdict(self, question: str | None = None) -> str:
        """Of "nodes", "levels" or HIDDEN, or of all. Only the levels can show scale invariance."""
        if self.untested.keys() & {None, question}:
            return "untested"
        if any(one.off for one in self.of(question)):
            blamed = question == "levels" and self.verdict("nodes") == "rejected"
            return "confounded" if blamed else "rejected"
        powerful = any(one.has_power for one in self.of(question or "levels"))
        return "consistent" if powerful else "uninformative"

    def levels(self, that: str) -> set[int]:
        """The levels with a statistic that is "off", or "has_power"."""
        return {one.level for one in self.of("levels") if getattr(one, that)}

    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.findings, columns=Finding._fields)


def goodness_of_fit(
    estimator: Estimator,
    cuts: Sequence[Cut],
    rng: np.random.Generator,
    draws: int | None = None,
    learned: bool = False,
) -> GoodnessOfFit:
    """Test the model on its graph. It must leave self-loops out, as `Estimator.of` can.

    `learned` says that the cuts were found in this same graph.
    """
    if estimator.choices.mixing == "learned" or (estimator.choices.mixing and learned):
        reason = "its groups were learned from this graph, and no known test of that is valid"
        return GoodnessOfFit(untested={None: reason})
    if learned:
        tested = goodness_of_fit(estimator, [], rng, draws)
        reason = "they were learned from this graph, so they stand out even under a true model"
        return replace(tested, untested=tested.untested | {"levels": reason})
    estimator = replace(estimator, groups=[cut.labels for cut in cuts])
    if estimator.choices.fit != "strengths":
        return _bootstrapped(estimator, cuts, rng, draws)
    # A few lucky weights set a fitness from strengths, so that its draws are unlike the truth's.
    # The degrees estimate the same fitness of the same model, and do it well.
    by_degrees = replace(estimator, choices=replace(estimator.choices, fit="degrees"))
    tested = _bootstrapped(by_degrees, cuts, rng, draws)
    if tested.obstacle:
        links = replace(by_degrees, network=replace(estimator.network, weights=None))
        tested = replace(_bootstrapped(links, cuts, rng, draws), links_alone=True)
    return replace(tested, ratios=_own_ratios(estimator, cuts, rng))


def _own_ratios(
    estimator: Estimator, cuts: Sequence[Cut], rng: np.random.Generator
) -> dict[int, float]:
    """The drift of δ describes the user's fit, as delta_by_level.csv does."""
    try:
        model = estimator.fit(estimator.graph).model
    except ValueError:
        return {}
    discrepancies = Discrepancies(estimator, model, [cut.labels for cut in cuts])
    return discrepancies.delta_ratios(discrepancies.measure(estimator.graph, model, rng))


def _bootstrapped(
    estimator: Estimator, cuts: Sequence[Cut], rng: np.random.Generator, draws: int | None
) -> GoodnessOfFit:
    graph = estimator.graph
    nodes = graph.shape[0]
    if graph.nnz in (0, 2 * pair_count(nodes, False, estimator.network.sides)):
        return GoodnessOfFit(obstacle=f"{'every' if graph.nnz else 'no'} pair of nodes is linked")
    try:
        fit = estimator.fit(graph)
    except ValueError as reason:
        return GoodnessOfFit(
            obstacle=f"the model cannot be fitted to its distinct pairs ({reason})"
        )
    discrepancies = Discrepancies(estimator, fit.model, [cut.labels for cut in cuts])
    observed = discrepancies.measure(graph, fit.model, rng)
    plan, bootstrap = (
        Plan.of(_work(estimator, fit), draws),
        Bootstrap(estimator, discrepancies, rng),
    )
    found, own_rng = residuals(observed), rng.spawn(1)[0]
    untested: dict[str | None, str] = {}
    try:
        bias = (
            bootstrap.bias(fit, found) if estimator.per_node and estimator.weighted else 0 * found
        )
        drawn = progress(bootstrap.residuals(fit), "Drawing for the verdict", plan.looks[-1] - 1)
        try:
            score = max(hidden_groups_score(estimator, own_rng), 0)
        except Untestable as reason:
            untested[HIDDEN] = str(reason)
        else:
            # Its law is known, so a draw's score is drawn too. One rank then covers all the tests.
            observed, bias = (
                [*observed, Measure(HIDDEN, 0, score, 0, _HIDDEN_STEP)],
                np.append(bias, 0),
            )
            drawn = (np.append(row, max(own_rng.normal(), 0) / _HIDDEN_STEP) for row in drawn)
        ranking = rank(residuals(observed) - bias, drawn, plan)
    except Unfittable:
        return GoodnessOfFit(obstacle="the model cannot be refitted to most of its own draws")
    sizes = [(nodes, ""), *((int(cut.labels.max()) + 1, cut.grouping) for cut in cuts)]
    return GoodnessOfFit(
        list(_findings(observed, ranking, bias, sizes, estimator.matches)),
        len(ranking.drawn),
        bootstrap.failed,
        discrepancies.delta_ratios(observed),
        untested=untested,
    )


def _work(estimator: Estimator, fit: Fit) -> float:
    """Roughly what a draw costs, in links."""
    nodes = estimator.graph.shape[0]
    links = estimator.graph.nnz / 2 * fit.model.terms[0].factor.link_cost
    pairs = nodes**2 / 8 if any(term.visits_pairs for term in fit.model.terms) else 0
    return (nodes + links + pairs) * (1 if estimator.fits_delta_alone else 4)


def _findings(
    observed: list[Measure],
    ranking: Ranking,
    bias: Floats,
    sizes: list[tuple[int, str]],
    matches: frozenset[str],
) -> Iterator[Finding]:
    drawn = ranking.drawn + bias
    # These quantiles are the ones that a further draw falls between 95% of the time.
    spread = np.vstack(
        [drawn.mean(axis=0), np.quantile(drawn, [0.025, 0.975], 0, method="weibull")]
    )
    for k, one in enumerate(observed):
        fixed = one.statistic in matches or np.abs(drawn[:, k]).max() < _MATCHED
        if one.level == 0 and fixed and abs(one.residual) < _MATCHED:
            continue
        values = np.append(one.observed, one.expected + one.step * spread[:, k])
        blocks, grouping = sizes[one.level]
        values = np.exp(values) if one.statistic in LOGARITHMIC else np.maximum(values, 0)
        off = bool(ranking.p_values[k] <= SIGNIFICANCE)
        found, expected, low, high = values.tolist()
        yield Finding(
            question="levels" if one.level else HIDDEN if one.statistic == HIDDEN else "nodes",
            statistic=one.statistic,
            level=one.level,
            grouping=grouping,
            blocks=blocks,
            observed=found,
            expected=expected,
            low=low,
            high=high,
            deviation=float(ranking.deviations[k]),
            p_value=float(ranking.p_values[k]),
            off=off,
            has_power=off or _has_power(one, drawn[:, k]),
        )


def _has_power(measure: Measure, drawn: Floats) -> bool:
    # A mean of logarithms can vary widely on a handful of links.
    if measure.statistic in LOGARITHMIC and 1 / measure.step < _FEWEST_AVERAGED:
        return False
    return bool(drawn.var(ddof=1) >= _LEAST_VARIANCE)
