"""The reconstruction tried one level up, where the truth is known: the groups from their totals."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.terms import pair_rates
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.comparison import link_scores
from netrenorm.study.reconstruction.density import solve
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.pair_samples import ScoredPairs
from netrenorm.study.scores import Pairs

# The links between groups, and the absences, that a trial needs.
FEWEST_PAIRS = 30
_MOST_LISTED_GROUPS = 400
_EXPONENTS = (0.1, 2.0)
# The groups are clear if the exponent is this many standard errors below the bound. Those
# between the bound and 1 made real networks worse, some of them badly.
_CLEARLY_BELOW, _ERRORS = 0.5, 2


class LevelUp(NamedTuple):
    """Scores on the pairs of distinct groups, at an exponent of 1 and at the fitted one."""

    density: float
    average_precision: float
    calibration_error: float
    fitted_exponent: float
    exponent_error: float
    fitted_calibration_error: float

    @property
    def exponent(self) -> float:
        """The one to use below: 1, unless the groups clearly say otherwise."""
        clear = self.fitted_exponent + _ERRORS * self.exponent_error < _CLEARLY_BELOW
        better = self.fitted_calibration_error < self.calibration_error
        return self.fitted_exponent if clear and better else 1.0


def try_level_up(law: Reconstruction) -> LevelUp | None:
    """None without flows, or where too few pairs of groups are linked, or too few are not."""
    from scipy.optimize import minimize_scalar

    known = law.coarse.rows(~law.coarse.inside)
    if known.flows is None or len(known.links) < FEWEST_PAIRS:
        return None
    pairs, logs = _scored_pairs(law, replace(known, labels=np.arange(known.groups)))
    weight, linked = pairs.weight, pairs.linked
    if np.count_nonzero(~linked) < FEWEST_PAIRS:
        return None
    links = weight[linked].sum()

    def rates(exponent: float) -> Floats:
        own = np.exp(exponent * logs)
        start = links / np.sum(weight * own)
        return own * solve(lambda delta: np.sum(weight * fires(delta * own)), links, start, 1e-6)

    def loss(exponent: float) -> float:
        own = rates(exponent)
        present = np.log(np.maximum(fires(own), 1e-300))
        return -float(np.sum(weight * np.where(linked, present, -own)))

    best = float(minimize_scalar(loss, bounds=_EXPONENTS, options={"xatol": 2e-3}).x)
    plain, fitted = rates(1), rates(best)
    scores = link_scores(pairs, logs, fires(plain))
    # Fisher's information on the exponent, with δ free.
    capped = np.clip(fitted, 1e-300, 500)
    information = weight * capped**2 / np.expm1(capped)
    spread = np.sum(information * (logs - np.average(logs, weights=information)) ** 2)
    return LevelUp(
        float(links / weight.sum()),
        float(scores["average_precision"]),
        float(scores["calibration_error"]),
        best,
        float(max(spread, 1e-6) ** -0.5),
        float(link_scores(pairs, logs, fires(fitted))["calibration_error"]),
    )


def _scored_pairs(law: Reconstruction, truth: Coarse) -> tuple[Pairs, Floats]:
    """The pairs that the totals allow, or a sample, and the logs of their expected weights."""
    assert truth.flows is not None
    shares = truth.flows / truth.flows.max()
    sent, received = (np.bincount(end, shares, truth.groups).astype(float) for end in truth.links.T)
    x, y = (sent, received) if truth.directed else (sent + received, None)
    scored = ScoredPairs(
        truth, MultiscaleModel(x, 1, in_fitness=y), False, np.random.default_rng(0)
    )
    scored.exact = truth.groups <= _MOST_LISTED_GROUPS
    pairs = scored.near(None)
    term = replace(law.blocks.terms[0], fitness=x, in_fitness=y, delta=1.0)
    weights = pair_rates([term], pairs.i, pairs.j)
    kept = weights > 0
    logs = np.log(weights[kept])
    parts = pairs.i[kept], pairs.j[kept], pairs.linked[kept], pairs.weight[kept]
    return Pairs(*parts, pairs.exact), logs - logs.max()
