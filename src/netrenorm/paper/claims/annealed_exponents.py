"""The paper's three exponents, estimated from level 0 of the simulated ensembles."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrenorm.paper.annealed_runs.ensemble import Ensemble
from netrenorm.paper.claims.record import Claim

FEWEST_REALIZATIONS = 30
_TAIL_SHARE = 0.005
_MAX_KAPPA = 0.05


class _Estimate(NamedTuple):
    value: float
    error: float
    paper: float


def describe(ensembles: Sequence[Ensemble]) -> str:
    alphas = ", ".join(f"{ensemble.alpha:g}" for ensemble in ensembles)
    first = ensembles[0]
    return f"simulated: {len(first)} realizations of {first.nodes:,} nodes for α = {alphas}"


def exponent_claims(ensembles: Sequence[Ensemble]) -> list[Claim]:
    def claim(
        name: str,
        statement: str,
        paper: str,
        method: str,
        estimator: Callable[[Ensemble], _Estimate | None],
        tolerance: float,
        alphas: int = 1,
    ) -> Claim:
        found, agree = [], []
        for ensemble in ensembles:
            estimate = estimator(ensemble) if len(ensemble) >= FEWEST_REALIZATIONS else None
            if estimate is None or not 3 * estimate.error <= tolerance:
                found.append(f"α = {ensemble.alpha:g}: too little data")
                continue
            found.append(f"α = {ensemble.alpha:g}: {estimate.value:.3f} ± {estimate.error:.3f}")
            agree.append(abs(estimate.value - estimate.paper) <= tolerance)
        criterion = (
            f"{method} Within {tolerance} of the paper for every α that has "
            f"{FEWEST_REALIZATIONS} realizations and a jackknife error under a third of that."
        )
        if alphas > 1:
            criterion += f" Needs {alphas} such α."
        holds = all(agree) if len(agree) >= alphas else None
        return Claim(
            name, statement, paper, "; ".join(found), criterion, describe(ensembles), holds
        )

    return [
        claim(
            "fitness_tail",
            "The density of the fitness has a power-law tail.",
            "exponent −1−α",
            f"Hill's estimate from the bins that hold at most the top {_TAIL_SHARE:.1%} of nodes.",
            _fitness_tail,
            tolerance=0.05,
        ),
        claim(
            "degree_vs_fitness",
            "At small fitness the degree grows as a power of it, and not in proportion.",
            "exponent α",
            "Log-log slope of mean degree over at least four fitness bins of 100 nodes or more, "
            f"from an expected degree of 1 up to κ = {_MAX_KAPPA}.",
            _degree_vs_fitness,
            tolerance=0.05,
        ),
        claim(
            "degree_exponent",
            "The degree distribution has the same power-law range for every α.",
            "exponent −2",
            "Log-log slope of the cumulative distribution, less 1, over at least a decade from "
            f"degree 20 (or 20 times the lower cut-off) up to κ = {_MAX_KAPPA}.",
            _degree_exponent,
            tolerance=0.1,
            alphas=2,
        ),
    ]


def _fitness_tail(ensemble: Ensemble) -> _Estimate | None:
    nodes = ensemble.each["bin_nodes"]
    above = nodes.mean(axis=0)[::-1].cumsum()[::-1] / ensemble.nodes
    tail = above <= _TAIL_SHARE
    if nodes[:, tail].sum() < 100:
        return None
    threshold = np.log(ensemble.shared["fitness_edge"][tail][0])

    def exponent(count: NDArray[Any], log_sum: NDArray[Any]) -> NDArray[Any]:
        return -1 - 1 / (log_sum.sum(axis=1) / count.sum(axis=1) - threshold)

    sums = nodes[:, tail], ensemble.each["bin_log_fitness"][:, tail]
    return _jackknife(exponent, sums, paper=-1 - ensemble.alpha)


def _degree_vs_fitness(ensemble: Ensemble) -> _Estimate | None:
    lower = ensemble.shared["edge_kappa"]
    used = (lower * (ensemble.nodes - 1) >= 1) & (np.r_[lower[1:], 1] <= _MAX_KAPPA)
    used &= ensemble.each["bin_nodes"].sum(axis=0) >= 100
    if used.sum() < 4:
        return None
    sums = [ensemble.each[name][:, used] for name in ("bin_nodes", "bin_log_fitness", "bin_degree")]
    return _jackknife(
        lambda count, log_sum, degree: _slope(log_sum / count, np.log(degree / count)),
        sums,
        paper=ensemble.alpha,
    )


def _degree_exponent(ensemble: Ensemble) -> _Estimate | None:
    degree, others = ensemble.shared["degree"], ensemble.nodes - 1
    used = degree >= 20 * max(1, ensemble.shared["coupling"] * others)
    used &= degree <= _MAX_KAPPA * others
    if not used.any() or degree[used][-1] < 10 * degree[used][0]:
        return None
    return _jackknife(
        lambda count: _slope(np.log(degree[used]), np.log(count)) - 1,
        [ensemble.each["reaching"][:, used]],
        paper=-2,
    )


def _slope(x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
    x = x - x.mean(axis=-1, keepdims=True)
    return (x * y).sum(axis=-1) / (x * x).sum(axis=-1)


def _jackknife(
    estimator: Callable[..., NDArray[Any]], sums: Sequence[NDArray[Any]], paper: float
) -> _Estimate:
    """Leave out one realization at a time: the nodes of one graph are not independent.

    An empty bin makes the error NaN, which counts as too little data.
    """
    totals = [rows.sum(axis=0, keepdims=True) for rows in sums]
    with np.errstate(divide="ignore", invalid="ignore"):
        without = estimator(*(total - rows for total, rows in zip(totals, sums, strict=True)))
        error = np.sqrt((len(without) - 1) * without.var())
        return _Estimate(float(estimator(*totals)[0]), float(error), paper)
