"""What a fit minimizes, pair by pair, given by its slope and curvature in ln r."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netrenorm.numerics.rates import Floats

# From ln r, which it may overwrite, to a slope and a curvature.
Law = Callable[[Floats], tuple[Floats, Floats]]


def chance_law(logs: Floats) -> tuple[Floats, Floats]:
    """p = 1 − exp(−r), and r exp(−r)."""
    rates = np.exp(np.minimum(logs, 7, out=logs), out=logs)
    chances = np.negative(rates)
    np.negative(np.expm1(chances, out=chances), out=chances)
    return chances, np.multiply(rates, 1 - chances, out=rates)


def logit_law(logs: Floats) -> tuple[Floats, Floats]:
    """p = r / (1 + r), and p (1 − p)."""
    odds = np.exp(np.minimum(logs, 100, out=logs), out=logs)
    absent = 1 / (1 + odds)
    chances = np.multiply(odds, absent, out=odds)
    return chances, np.multiply(chances, absent, out=absent)


def rate_law(logs: Floats) -> tuple[Floats, Floats]:
    rates = np.exp(logs, out=logs)
    return rates, rates


def link_law(logs: Floats) -> tuple[Floats, Floats]:
    """Of −ln p: the slope −q and the curvature q (r/p − 1), with q = r exp(−r) / p."""
    rates = np.exp(np.clip(logs, -300, 6, out=logs), out=logs)
    ratios = rates / np.expm1(rates)
    return -ratios, ratios * np.maximum(ratios + rates - 1, rates / 2)


@dataclass(frozen=True)
class Loss:
    """`law` serves every pair, less what is observed there, unless links have their own law."""

    law: Law
    on_links: Law | None = None
    weighted: bool = False

    def slopes(self, logs: Floats, observed: Floats) -> Floats:
        if self.on_links is None:
            return self.law(logs.copy())[0] - observed
        return np.where(observed > 0, self.on_links(logs.copy())[0], self.law(logs.copy())[0])


MATCHES = {
    "degrees": Loss(chance_law),
    "likelihood": Loss(rate_law, on_links=link_law),
    "strengths": Loss(rate_law, weighted=True),
}
# Not multiscale: r is here the odds of a link, as in the configuration model.
LOGIT = Loss(logit_law)
