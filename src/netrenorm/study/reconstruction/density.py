"""How many fine links a reconstruction expects, the δ that gives a number, and its error."""

from collections.abc import Callable
from functools import cached_property
from math import exp, inf, log
from typing import NamedTuple

import numpy as np
import pandas as pd

from netrenorm.numerics.terms import scale_for_links
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.pair_samples import under_links, weighted_pairs
from netrenorm.study.reconstruction.spread import Visited
from netrenorm.study.scales import Scale, links_error, rescaled
from netrenorm.study.scores import Pairs

_Z = 1.959964  # for 95% of the model's own graphs
_MOST_TOP_PAIRS = 100_000
_MOST_LOG = 705  # δ is over the flows' unit, so it needs all the range of floating point


class Interval(NamedTuple):
    expected: float
    low: float
    high: float


def solve(count: Callable[[float], float], target: float, start: float, within: float) -> float:
    """The δ at which a rising count is `target`, to this relative error, or as near as it gets.

    A secant method that never overshoots far, since a count takes time in proportion to itself.
    """
    low, high, at, slope, last = -inf, inf, log(start), 1.0, None
    for _ in range(100):
        gap = log(max(count(exp(at)), 1e-30 * target) / target)
        low, high = (at, high) if gap < 0 else (low, at)
        if abs(gap) < within or high - low < 1e-12 or abs(at) >= _MOST_LOG:
            break
        if last is not None:
            slope = max((gap - last[1]) / (at - last[0]), 1e-9)
        reach, last = min(max(abs(gap), 3), 20), (at, gap)
        at = float(np.clip(at + np.clip(-gap / slope, -reach, reach), -_MOST_LOG, _MOST_LOG))
        if not low < at < high:
            at = (low + high) / 2
    return exp(at)


class Tally:
    """Counts a reconstruction's links at any δ: exactly, or over `pairs` that stand for all."""

    def __init__(self, found: Reconstruction, pairs: Pairs | None = None) -> None:
        self.found, self.fewest = found, int(found.coarse.observed.sum())
        if pairs is None and len(found.spreads) > 1:
            pairs = _pairs_under(found)
        self.exact = pairs is None or pairs.exact
        self.pairs = None if pairs is None else found.pair_rates(pairs.i, pairs.j)
        if pairs is not None and self.pairs is not None:
            self._weight = pairs.weight[self.pairs.under]

    @cached_property
    def most(self) -> float:
        if self.pairs is None:
            return self.found.spreads[0].possible()
        return float(self._weight[self.pairs.own > 0].sum())

    def _linked(self, delta: float) -> np.ndarray:
        return self.found.spreads[0].linked(delta * self.found.factors[0])

    def _beyond(self, delta: float) -> np.ndarray:
        """What each coarse link or pair adds beyond one fine link for each coarse one. Counting
        only that keeps a sample's error small where the coarse graph leaves little open."""
        if self.pairs is None:
            rates = self.found.link_rates
            return np.asarray(self._linked(delta) / rates.chance(delta) - rates.observed)
        own = self.pairs.chances(delta) - self.pairs.link.observed * self.pairs.shares(delta)
        return np.asarray(self._weight * own)

    def links(self, delta: float) -> float:
        return self.fewest + float(self._beyond(delta).sum())

    def nearest(self, links: float, within: float = 1e-4) -> float:
        """The δ that comes nearest to so many links."""
        beyond = max(min(links, self.most - 0.01) - self.fewest, 0.01)
        rates = self.found.link_rates
        total = rates.total.sum() + (0 if rates.mutual is None else rates.mutual.sum())
        if self.most <= self.fewest:
            return float(1 / (total or 1))
        return solve(lambda delta: self._beyond(delta).sum(), beyond, beyond / total, within)

    def match(self, links: float) -> float:
        """The δ that gives so many links. A number that none gives is a ValueError."""
        if self.fewest < links < self.most:
            delta = self.nearest(links, 1e-10)
            if abs(self.links(delta) / links - 1) < 1e-6:
                return delta
        elif links == self.fewest == self.most:
            return self.nearest(links)
        raise ValueError(
            f"no δ gives {links:,.15g} links: the number must be above {self.fewest:,}, which is "
            f"one for each link between groups, and below {self.most:,.0f}, which is every pair "
            "of nodes that those links allow. Correct `links`"
        )

    def variance(self, delta: float) -> float:
        """An upper bound on that of a drawn graph's links, and of this tally if it is a sample."""
        if self.pairs is None:
            chance, once = self.found.link_rates.chance(delta), self._linked(delta)
            # Doubling δ turns p into 2p − p².
            squares = (2 * once - self._linked(2 * delta)) / chance**2
            free, sampling = max(float((once / chance - squares).sum()), 0), 0.0
        else:
            chances = self.pairs.chances(delta)
            free = float(np.sum(self._weight * chances * (1 - chances)))
            sampling = float(np.sum(self._beyond(delta) ** 2 * (1 - 1 / self._weight)))
        # Given that it is not 0, a Poisson count has a variance under 1.25 times (its mean − 1).
        bound = min(free, 1.25 * max(self.links(delta) - self.fewest, 0))
        # Reciprocity at most doubles it, by making links come in twos.
        return bound * len(self.found.spreads) + sampling

    def interval(self, delta: float, log_error: float) -> Interval:
        """The model's range of fine links, from the error in ln δ and the draws' own spread."""
        expected, noise = self.links(delta), _Z * self.variance(delta) ** 0.5
        below = above = 0.0
        if log_error:
            reach = exp(min(_Z * log_error, 30))
            below, above = expected - self.links(delta / reach), self._far(delta, reach) - expected
        low, high = expected - np.hypot(below, noise), expected + np.hypot(above, noise)
        return Interval(expected, float(max(low, self.fewest)), float(high))

    def _far(self, delta: float, reach: float) -> float:
        """The count at a larger δ, or a bound where counting would take too long."""
        links = self.links(delta)
        if self.pairs is None and links * reach > 1e9:
            return min(links * reach, self.most)
        return self.links(delta * reach)


def _pairs_under(found: Reconstruction) -> Pairs:
    """Reciprocity has no shortcut to the exact count."""
    spread, term = found.spreads[0], found.model.terms[1]
    if isinstance(spread, Visited):
        i, j = spread.pairs().T
        return Pairs(i, j, np.zeros(len(i), dtype=bool), np.ones(len(i)), exact=True)
    sizes = 1 + term.fitness / term.fitness.mean()
    process = under_links(found.coarse, sizes, np.random.default_rng(0))
    return weighted_pairs([process], found.coarse.directed, found.self_loops)


def coarse_scale(found: Reconstruction, missing: float = 0) -> Scale:
    """The model's δ from the number of links between groups, less `missing`, or a ValueError.

    Its error is the larger of the model's own and one that is robust to misfit in the groups'
    degrees (a sandwich, clustered on both ends of a link).
    """
    degrees = found.coarse.degrees() + found.impossible.degrees()
    links = degrees.sum() / 2 - missing
    delta = scale_for_links(found.blocks.terms, links, False)
    blocks = rescaled(found.blocks, delta)
    residuals = degrees - blocks.expected_degrees()
    if blocks.directed:
        residuals -= blocks.expected_degrees(incoming=True)
    variance = rescaled(blocks, 2).expected_links(False) - links
    excess = np.sum(residuals**2) / variance - 1 if variance > 0 else 1
    return Scale(delta, links_error(blocks, False) * float(np.sqrt(max(excess, 1))))


def by_density(found: Reconstruction) -> pd.DataFrame:
    """How the results move with δ. The top pairs are the likeliest ones at the δ in use."""
    tally = Tally(found)
    links = tally.links(found.delta)
    top = found.pair_rates(*found.likeliest(max(1, min(round(links), _MOST_TOP_PAIRS))).T)
    rows = []
    for factor in 2.0 ** np.arange(-4, 5):
        delta = found.delta * factor
        chances, expected = top.chances(delta), tally.links(delta)
        last = found.pair_rates(*found.at(delta).likeliest(top.count)[-1:].T).chances(delta)
        rows.append(
            {
                "delta_factor": factor,
                "delta": delta,
                "expected_links": expected,
                "mean_degree": expected / len(found) * (1 if found.coarse.directed else 2),
                "top_pairs": top.count,
                "top_probability": chances.mean(),
                "top_kept": np.mean(chances >= last[0] * (1 - 1e-9)),
            }
        )
    return pd.DataFrame(rows)
