"""The model whose rates add up to each node's totals, with no self-loops."""

import numpy as np
from numpy.typing import NDArray

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.numerics.rates import Floats
from netrenorm.records.network import Network
from netrenorm.records.progress import announce

# A share of the totals that is taken for rounding, and one that is taken for none.
_ROUNDING, _NONE = 1e-7, 1e-8
_MOST_SWEEPS, _MOST_VISITS = 20_000, 5e10


def totals_model(members: Network, distance_exponent: float, links: int | None) -> MultiscaleModel:
    """Rates x_i y_j f_ij whose sums over j ≠ i and over i ≠ j are in proportion to the totals.

    Totals that no such rates meet, or not with so many `links`, are a ValueError.
    """
    sent, received, dyadic = members.fitness, members.in_fitness, members.dyadic(distance_exponent)
    assert sent is not None
    assert received is not None
    assert links is not None
    _check(sent, received, members.ids)
    if not 1 < links < (most := _most_links(sent, received)):
        raise ValueError(
            f"the number of links is {links:,}, but must be above 1 and below {most:,}, which is "
            "every pair that these totals allow. Correct `links` or `density`"
        )
    sent, received = sent / sent.sum(), received / received.sum()
    x, y = _without_factor(sent, received)
    if isinstance(dyadic, np.ndarray):
        x, y = _rescaled_in_turn(sent, received, y, dyadic)
    elif dyadic is not None:
        raise ValueError(
            f"with distances, totals can be met exactly for up to {MOST_MATRIX_NODES:,} nodes, "
            f"and there are {len(members):,}. Drop `distances`"
        )
    return MultiscaleModel(x, 1, dyadic, in_fitness=y)


def links_of_density(members: Network, density: float) -> int:
    """Where no node both sends and receives there are two sides, and only pairs across count."""
    pairs = len(members) * (len(members) - 1) // (1 if members.directed else 2)
    sent, received = members.fitness, members.in_fitness
    if sent is not None and received is not None and not np.any((sent > 0) & (received > 0)):
        pairs = int(np.count_nonzero(sent)) * int(np.count_nonzero(received))
    links = round(density * pairs)
    announce(f"A density of {density:g} among {pairs:,} pairs is {links:,} links.")
    return links


def _most_links(sent: Floats, received: Floats) -> int:
    """The pairs that can have a weight. A node may leave the others nothing for one another."""
    shares = sent / sent.sum() + received / received.sum()
    sources, targets, hub = sent > 0, received > 0, shares.argmax()
    if shares[hub] < 1 - _NONE:
        return int(sources.sum()) * int(targets.sum()) - int(np.sum(sources & targets))
    return int(sources.sum() - sources[hub] + targets.sum() - targets[hub])


def _check(sent: Floats, received: Floats, ids: NDArray[np.str_]) -> None:
    out, into = sent.sum(), received.sum()
    if abs(out - into) > _ROUNDING * out:
        raise ValueError(
            f"the totals do not balance: the nodes send {out:,.12g} and receive {into:,.12g}, a "
            f"gap of {abs(out - into):,.6g}. Add a node for the rest of the world that "
            f"{'receives' if out > into else 'sends'} the gap, or rescale one column"
        )
    hub = int(np.argmax(sent / out + received / into))
    if sent[hub] / out + received[hub] / into > 1 + _NONE:
        raise ValueError(
            f"no network without self-loops meets these totals: {str(ids[hub])!r} sends "
            f"{sent[hub]:,.12g}, but all the others together receive only "
            f"{into - received[hub]:,.12g}. Take what it sends to itself out of both its totals, "
            "or add the missing nodes"
        )


def _without_factor(sent: Floats, received: Floats) -> tuple[Floats, Floats]:
    """With Σx = Σy = 1, x (1 − y) = t sent and y (1 − x) = t received, a quadratic for each node.

    That leaves t to find. Only the largest node can take the larger root, (1 − y, 1 − x).
    Rescaling in turn would crawl where that node is party to nearly everything.
    """
    from scipy.optimize import brentq

    plus, minus = ((np.sqrt(sent) + sign * np.sqrt(received)) ** 2 for sign in (1, -1))
    hub, lead = int(plus.argmax()), sent - received

    def roots(angle: float) -> tuple[Floats, Floats]:
        # In this angle the hub's two roots join smoothly, at π/2.
        t = np.sin(angle) ** 2 / plus[hub]
        root = np.sqrt((np.cos(angle) ** 2 + t * (plus[hub] - plus)) * np.maximum(1 - t * minus, 0))
        x = 2 * t * sent / np.maximum(1 + t * lead + root, 1e-300)
        y = 2 * t * received / np.maximum(1 - t * lead + root, 1e-300)
        return x, y

    def excess(angle: float, larger: bool) -> float:
        both = np.add(*roots(angle))
        own, both[hub] = both[hub], 0
        return float(both.sum() / own - 1 if larger else both.sum() + own - 2)

    least, most = 3e-5, np.pi / 2
    larger = excess(most, False) < 0 and sent[hub] > 0 and received[hub] > 0
    if excess(least, larger) * excess(most, larger) < 0:
        angle = brentq(excess, least, most, args=(larger,), xtol=1e-15)
    else:
        angle = min(least, most, key=lambda end: abs(excess(end, larger)))
    x, y = roots(angle)
    if larger:
        x[hub], y[hub] = 1 - y[hub], 1 - x[hub]
    return x, y


def _rescaled_in_turn(
    sent: Floats, received: Floats, y: Floats, dyadic: Floats
) -> tuple[Floats, Floats]:
    apart = dyadic.copy()
    np.fill_diagonal(apart, 0)
    reach = apart @ y
    for _ in range(int(min(_MOST_SWEEPS, _MOST_VISITS / apart.size))):
        x = np.divide(sent, reach, out=np.zeros(len(y)), where=sent > 0)
        y = np.divide(received, x @ apart, out=np.zeros(len(y)), where=received > 0)
        reach = apart @ y
        miss = np.abs((x * reach)[sent > 0] / sent[sent > 0] - 1).max()
        if miss < _ROUNDING:
            return x, y
    raise ValueError(
        f"with these distances the fit still misses a node's total by {miss:.1e} of it. Lower "
        "`distance_exponent`, or drop `distances`"
    )
