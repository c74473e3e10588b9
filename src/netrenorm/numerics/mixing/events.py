"""The Poisson events that a graph hides: several under one link, and any at an unseen pair.

The search's likelihood is that of events. On the links themselves it would take their
saturation for structure.
"""

from math import log

import numpy as np
from numpy.random import Generator
from scipy.special import xlogy

from netrenorm.numerics.mixing.search import Search, multigraph
from netrenorm.numerics.mixing.seen_pairs import SeenPairs
from netrenorm.numerics.mixing.shrinkage import Mixing

_UNIT = 16  # counts an event
# Between hubs a rate may be anything. Any guess gives a bound, and this one cannot overflow.
_MOST_RATE = 1e10


class ExpectedEvents:
    """Those that a `fit` expects given the graph: r/p on a link, r where nothing is seen.

    `bound` is the lower bound that they give on the graph's log-likelihood under f = 1. Adding
    the evidence of groups on these events gives a lower bound for those groups, as in EM.
    """

    def __init__(self, seen: SeenPairs, fit: Mixing, rng: Generator) -> None:
        (x, y), labels, f = fit.sides, fit.labels, fit.matrix
        own = np.repeat(np.arange(seen.nodes, dtype=np.int32), 2).reshape(-1, 2)
        pairs = np.concatenate([seen.links, seen.missing, own])
        (i, j), links, loops = pairs.T, slice(len(seen.links)), slice(-seen.nodes, None)
        rates = np.minimum(x[i] * y[j] * f[labels[i], labels[j]], _MOST_RATE)
        rates[loops] /= 1 if seen.directed else 2
        chances = -np.expm1(-rates[links])
        events = np.concatenate([rates[links] / chances, rates[links.stop :]])

        # The share of the links whose events are mostly a guess.
        self.guessed = float(np.sum(rates[links] > 1) + rates[links.stop : -seen.nodes].sum())
        self.guessed /= len(seen.links)

        total = events.sum()
        out, into = (np.bincount(ends, events, seen.nodes) for ends in (i, j))
        if seen.directed:
            fitted = np.sum(xlogy(out, out) + xlogy(into, into)) - total * log(total)
        else:
            fitted = np.sum(xlogy(out + into, out + into)) - total * log(2 * total)
            fitted -= events[loops].sum() * log(2)
        entropy = np.sum(rates - xlogy(events, rates)) + np.log(chances).sum()
        self.bound = float(fitted - total + entropy)

        # Rounding at random keeps the total of the many pairs that expect less than one count.
        counts = (events * _UNIT + rng.random(len(events))).astype(np.int64)
        self.search = Search(
            multigraph(seen.nodes, pairs, counts, seen.directed), rng, _UNIT, seen.sides
        )
