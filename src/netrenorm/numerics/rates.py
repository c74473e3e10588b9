"""The rate r_ij = δ x_i x_j f_ij of each pair, halved if i = j, and sums over every pair.

Zero fitness makes a rate 0 even where f is infinite. The work goes by strips of rows, which fit in
the processor's cache and need no second N×N matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.numerics.threads import in_threads, spans

Floats = NDArray[np.float64]

# With f = 1, visiting every pair is the quicker way up to here, and it does not load Numba.
_MOST_VISITED_NODES = 256
_STRIP_ENTRIES = 1 << 17


@dataclass(frozen=True, eq=False)
class Rates:
    """A model's parameters, already checked."""

    fitness: Floats
    delta: float
    dyadic: Floats | None

    @property
    def visits_pairs(self) -> bool:
        return self.dyadic is not None or len(self.fitness) <= _MOST_VISITED_NODES

    def strips(self) -> Iterator[slice]:
        nodes = len(self.fitness)
        return spans(nodes, max(8, _STRIP_ENTRIES // nodes))

    def strip(self, rows: slice, first: int) -> Floats:
        """The rates of these rows, in the columns from `first` ≤ `rows.start` on."""
        fitness = self.fitness[first:]
        own = slice(rows.start - first, rows.stop - first)
        diagonal = np.arange(own.stop - own.start), np.arange(own.start, own.stop)
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = np.sqrt(self.delta) * fitness
            if scaled.max() < 1e150 and scaled.min(where=fitness > 0, initial=1) > 1e-150:
                rates = np.multiply.outer(scaled[own], scaled)
                rates[diagonal] /= 2
                if self.dyadic is not None:
                    rates *= self.dyadic[rows, first:]
            else:
                # A partial product could leave the range of floats, so keep the exponents apart.
                (digits, powers), (scale, shift) = np.frexp(fitness), np.frexp(self.delta)
                rates = np.multiply.outer(digits[own], digits) * scale
                rates[diagonal] /= 2
                powers = np.add.outer(powers[own], powers) + shift
                if self.dyadic is not None:
                    digits, more = np.frexp(self.dyadic[rows, first:])
                    rates, powers = rates * digits, powers + more
                rates = np.ldexp(rates, powers)
        if not fitness.all():
            rates[np.isnan(rates)] = 0
        return rates

    def upper(self, rows: slice, self_loops: bool = True) -> NDArray[np.bool_]:
        """The entries of `strip(rows, rows.start)` that hold each pair once."""
        height = rows.stop - rows.start
        mask = np.ones((height, len(self.fitness) - rows.start), dtype=bool)
        mask[:, :height] = ~np.tri(height, k=-1 if self_loops else 0, dtype=bool)
        return mask

    def possible(self, rows: slice, self_loops: bool = True) -> NDArray[np.bool_]:
        """Those of `upper` whose rate is positive, however small."""
        mask = self.upper(rows, self_loops)
        active = self.fitness[rows.start :] > 0
        if not active.all():
            mask &= active[: len(mask), np.newaxis] & active
        if self.dyadic is not None:
            mask &= self.dyadic[rows, rows.start :] > 0
        return mask

    def logs(self, i: Any, j: Any) -> Floats:
        """ln r for these pairs, which is finite also where r itself would overflow or underflow."""
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self.fitness[i]) + np.log(self.fitness[j]) + np.log(self.delta)
            if self.dyadic is not None:
                logs += np.log(self.dyadic[i, j])
                logs[np.isnan(logs)] = -np.inf
        logs[i == j] -= np.log(2)
        return logs


def chance(rates: Floats) -> Floats:
    """1 − exp(−r), in place."""
    np.expm1(np.negative(rates, out=rates), out=rates)
    return np.negative(rates, out=rates)


def log_chance(log_rates: Floats) -> Floats:
    """ln(1 − exp(−r)) from ln r, precise for every r."""
    with np.errstate(over="ignore", divide="ignore"):
        rates = np.exp(log_rates)
        logs = np.log1p(-np.exp(-rates))
        small = rates < 1
        logs[small] = np.log(-np.expm1(-rates[small]))
    return np.where(log_rates < -40, log_rates, logs)


def probabilities(rates: Rates) -> Floats:
    result = np.empty((len(rates.fitness),) * 2)

    def fill(rows: slice) -> None:
        result[rows] = chance(rates.strip(rows, 0))

    in_threads(fill, rates.strips())
    return result


def expected_degrees(rates: Rates) -> Floats:
    def degrees(rows: slice) -> Floats:
        strip = rates.strip(rows, 0)
        np.fill_diagonal(strip[:, rows], 0)
        return chance(strip).sum(axis=1)

    return np.concatenate(in_threads(degrees, rates.strips()))


def expected_links(rates: Rates, self_loops: bool) -> float:
    def links(rows: slice) -> float:
        return chance(rates.strip(rows, rows.start)[rates.upper(rows, self_loops)]).sum()

    return fsum(in_threads(links, rates.strips()))


def total_rate(rates: Rates) -> float:
    if rates.dyadic is None:
        total = float(rates.fitness.sum())
        return rates.delta * total / 2 * total

    def part(rows: slice) -> float:
        with np.errstate(over="ignore"):
            return float(rates.strip(rows, rows.start)[rates.upper(rows)].sum())

    return sum(in_threads(part, rates.strips()))
