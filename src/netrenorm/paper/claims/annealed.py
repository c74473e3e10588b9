"""What the paper says of the annealed model, checked on the simulated ensembles."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from netrenorm.paper.annealed_runs.ensemble import Ensemble
from netrenorm.paper.claims.annealed_exponents import FEWEST_REALIZATIONS, describe, exponent_claims
from netrenorm.paper.claims.record import Claim, Verdict

# What one α's table of means shows, and whether the claim holds there. None is too little data.
Finding = tuple[str, bool] | None

_CONTRAST = (
    "Compare the ensemble's mean at the lowest level, of expected density under 0.001, with that "
    "at the first level 100 times as dense; both need a standard error under 20%."
)
_NEGATIVE = (
    "has a mean below 0 by 4 standard errors, at each level of at least 100 nodes with an expected "
    "density under 0.9 and an expected mean degree above 0.1."
)


def annealed_claims(ensembles: Sequence[Ensemble]) -> list[Claim]:
    tables = [(one.alpha, _evidence(one), len(one) >= FEWEST_REALIZATIONS) for one in ensembles]

    def claim(
        name: str,
        statement: str,
        paper: str,
        criterion: str,
        check: Callable[..., Finding],
        label: Verdict | None = None,
    ) -> Claim:
        findings = {alpha: check(means) if enough else None for alpha, means, enough in tables}
        ours = "; ".join(
            f"α = {alpha:g}: {finding[0] if finding else 'too little data'}"
            for alpha, finding in findings.items()
        )
        verdicts = [finding[1] for finding in findings.values() if finding]
        criterion += f" For every α with enough data and {FEWEST_REALIZATIONS} realizations."
        holds = bool(all(verdicts)) if verdicts else None
        return Claim(name, statement, paper, ours, criterion, describe(ensembles), holds, label)

    return [
        *exponent_claims(ensembles),
        claim(
            "expected_density",
            "Coarse-grained and fine-grained graphs have the density of the model at their level.",
            "∫ κ Q(κ) dκ with the renormalized γ",
            "The mean is within 4 standard errors of the formula at each level whose expected "
            "density is under 0.9 and whose standard error is under 10% of it.",
            _density,
        ),
        claim(
            "local_clustering",
            "Mean local clustering stays finite as the density falls, "
            "leaving out nodes of degree under 2.",
            "finite",
            f"{_CONTRAST} The sparse level keeps at least half.",
            partial(_contrast, name="clustering"),
        ),
        claim(
            "local_clustering_with_zeros",
            "Our remark, not the paper's claim: how mean local clustering changes as the density "
            "falls, if nodes of degree under 2 count as 0.",
            "not stated",
            _CONTRAST,
            partial(_contrast, name="clustering_with_zeros"),
            "remark",
        ),
        claim(
            "sparse_clustering",
            "A graph of density near 1/N is still locally clustered.",
            "finite",
            "At the level of at least 1,000 nodes whose expected mean degree is nearest 1, and "
            "within a factor of 3 of it, the mean over nodes of degree 2 or more exceeds 100 "
            "times the density, which is the clustering of an Erdős–Rényi graph.",
            _sparse_clustering,
        ),
        claim(
            "global_clustering",
            "Global clustering decreases as the level, and so the density, falls.",
            "decreasing",
            "Within a realization it is lower than at the next level up, on average by 4 standard "
            "errors, at each level of at least 100 nodes with an expected density under 0.9. "
            "Where a step is within that noise and none rises, the data are too little.",
            _global_clustering,
        ),
        claim(
            "disassortativity",
            "Nodes of higher degree have neighbours of lower degree.",
            "decreasing",
            "Newman's r, the slope of neighbour degree against degree with each node weighted by "
            f"its links, {_NEGATIVE}",
            _disassortativity,
        ),
        claim(
            "clustering_vs_degree",
            "Nodes of higher degree have lower local clustering.",
            "decreasing",
            f"The correlation of ln k with clustering {_NEGATIVE}",
            partial(_decreasing, name="clustering_correlation"),
        ),
    ]


def _evidence(ensemble: Ensemble) -> pd.DataFrame:
    """The table of means, with the rise in global clustering from each level to the next."""
    # The levels of a realization share its hubs, so their differences vary far less than they do.
    rise = pd.DataFrame(np.diff(ensemble.each["global_clustering"], axis=1))
    return ensemble.means().assign(rise_mean=rise.mean(), rise_error=rise.sem())


def _density(means: pd.DataFrame) -> Finding:
    expected, error = means["expected_density"], means["reduced_degree_error"]
    used = (expected < 0.9) & (error > 0) & (error < 0.1 * expected)
    if not used.any():
        return None
    worst = ((means["reduced_degree_mean"] - expected) / error)[used].abs().max()
    levels = means["level"][used]
    span = f"{used.sum()} levels from {levels.min()} to {levels.max()}"
    return f"at most {worst:.1f} standard errors off, over {span}", worst <= 4


def _contrast(means: pd.DataFrame, name: str) -> Finding:
    density = means["expected_density"]
    denser = means.index[density >= 100 * density[0]]
    if density[0] >= 1e-3 or denser.empty:
        return None
    both = [0, denser[0]]
    mean = means[f"{name}_mean"][both]
    if not (means[f"{name}_error"][both] < 0.2 * mean).all():
        return None
    found = " against ".join(f"{mean[row]:.2g} at density {density[row]:.1e}" for row in both)
    return found, mean[0] >= mean[denser[0]] / 2


def _sparse_clustering(means: pd.DataFrame) -> Finding:
    degree = means["expected_density"] * (means["nodes"] - 1)
    factor = degree.where(degree >= 1, 1 / degree)[means["nodes"] >= 1000]
    if not (factor <= 3).any():
        return None
    row = means.loc[factor.idxmin()]
    skipping, with_zeros = row["clustering_mean"], row["clustering_with_zeros_mean"]
    density = row["expected_density"]
    found = f"{skipping:.2g}, or {with_zeros:.2g} with zeros, at density {density:.1e}"
    return found, skipping > 100 * density


def _global_clustering(means: pd.DataFrame) -> Finding:
    used = (means["nodes"] >= 100) & (means["expected_density"] < 0.9) & (means["rise_error"] > 0)
    if not used.any():
        return None
    rows = means[used]
    falls = rows["rise_mean"] > 4 * rows["rise_error"]
    # A step that is lost in the noise says nothing either way.
    if not falls.all() and (rows["rise_mean"] > -4 * rows["rise_error"]).all():
        return None
    values = rows["global_clustering_mean"]
    found = f"{falls.sum()} of {len(rows)} steps fall, from "
    found += f"{means['global_clustering_mean'][rows.index[-1] + 1]:.2g} to {values.iloc[0]:.2g}"
    return found, bool(falls.all())


def _disassortativity(means: pd.DataFrame) -> Finding:
    newman = _decreasing(means, "assortativity", "r =")
    by_node = _decreasing(means, "knn_correlation", "unweighted correlation of the logarithms")
    return newman and (f"{newman[0]} ({by_node[0]})" if by_node else newman[0], newman[1])


def _decreasing(means: pd.DataFrame, name: str, words: str = "correlation") -> Finding:
    density, nodes = means["expected_density"], means["nodes"]
    used = (nodes >= 100) & (density < 0.9) & (density * (nodes - 1) > 0.1)
    used &= means[f"{name}_error"].notna()
    if not used.any():
        return None
    mean, error = means[f"{name}_mean"][used], means[f"{name}_error"][used]
    found = f"{words} {mean.min():.2f} to {mean.max():.2f} over {used.sum()} levels"
    return found, (mean + 4 * error < 0).all()
