"""What a fitted model expects of the counts that the test takes, over pairs of distinct nodes.

They only centre the statistics: the draws correct whatever bias is left. So an approximation here
can cost power, but a result's expected values and its p-value come from the draws.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.labels import Labels, nesting
from netrenorm.numerics.merging import renormalized
from netrenorm.numerics.points.coordinates import Distances
from netrenorm.numerics.rates import Floats, Term, row_rates
from netrenorm.numerics.sides import Sides, side_sizes
from netrenorm.numerics.terms import pair_rates
from netrenorm.numerics.threads import spans
from netrenorm.study.scales import rescaled

Expected = dict[str, Any]

_MOST_HUBS, _MOST_VISITED_NODES = 100, 3000
_STRIP_ENTRIES = 1 << 17
_STEP = 0.02


class Expectations:
    """For the model fitted to the observed graph, and for those refitted to its draws.

    Sums over pairs run over ordered pairs, so an undirected link counts twice.
    """

    def __init__(
        self,
        model: MultiscaleModel,
        partitions: list[Labels],
        distances: Distances | None,
        sides: Sides | None = None,
    ) -> None:
        self._model, self._partitions, self._distances = model, partitions, distances
        self._parents, self._sides = nesting(partitions), sides
        self._fitted = self._compute(model)
        self._slopes: Expected = {}

    def of(self, model: MultiscaleModel) -> Expected:
        """Where a refit has only moved δ, a straight line in ln δ saves every pass over pairs."""
        if model is self._model:
            return self._fitted
        factor = _common_factor(model, self._model)
        if factor is None or abs(shift := np.log(factor)) > 10 * _STEP:
            return self._compute(model)
        if not self._slopes:
            above = self._compute(rescaled(self._model, np.exp(_STEP)), self._fitted["hubs"])
            del above["hubs"]
            self._slopes = {key: (above[key] - self._fitted[key]) / _STEP for key in above}
        moved = {key: self._fitted[key] + shift * slope for key, slope in self._slopes.items()}
        return self._fitted | moved

    def _compute(self, model: MultiscaleModel, hubs: Labels | None = None) -> Expected:
        out = model.expected_degrees()
        into = model.expected_degrees(incoming=True) if model.directed else out
        if hubs is None and self._sides is not None:
            first = side_sizes(self._sides)[0]
            hubs = np.append(_hubs(out[:first]), first + _hubs(out[first:]))
        hubs = _hubs(out + into) if hubs is None else hubs
        between = [blocks.expected_links(self_loops=False) for blocks in self.merged(model)]
        expected = {
            "out": out,
            "in": into,
            "hubs": hubs,
            "among_hubs": _chances(model, hubs, hubs).sum(),
            "between": np.array(between) * (1 if model.directed else 2),
        }
        if model.directed:
            expected["reciprocity"] = model.expected_reciprocity()
        if self._distances is None and self._sides is not None:
            return expected
        if self._distances is None and all(term.factor.uniform for term in model.terms):
            inside = [_inside_by_degrees(labels, out, into) for labels in self._partitions]
            return expected | {"inside": np.array(inside)}
        if not isinstance(self._distances, np.ndarray) and (
            self._distances is not None or model.nodes > _MOST_VISITED_NODES
        ):
            inside = list(self._inside_by_rates(model, out))
            if self._distances is not None:
                expected["log_length"] = sum(t.factor.log_length(t) for t in model.terms)
            return expected | {"inside": np.array(inside)}
        return expected | self._by_pairs(model, len(out))

    def merged(self, model: MultiscaleModel) -> Iterator[MultiscaleModel]:
        """The model of each partition's blocks, from the one below where they nest."""
        blocks = model
        for labels, parents in zip(self._partitions, self._parents, strict=True):
            blocks = model.coarse_grain(labels) if parents is None else blocks.coarse_grain(parents)
            yield blocks

    def _inside_by_rates(self, model: MultiscaleModel, out: Floats) -> Iterator[float]:
        """With any factor, a node's links divide about as its rates do, and merging sums those."""
        rates, none = row_rates(model.terms), np.zeros(len(out))
        damping = np.divide(out, rates, out=none.copy(), where=rates > 0)
        terms = damped = [
            Term(t.fitness * damping, t.delta, t.dyadic, t.target_fitness, none)
            for t in model.terms
        ]
        for labels, parents in zip(self._partitions, self._parents, strict=True):
            below, index = (damped, labels) if parents is None else (terms, parents)
            blocks = int(index.max()) + 1
            terms = [renormalized(term, index.astype(np.intp), blocks) for term in below]
            yield float(sum(term.loop_rates().sum() for term in terms))

    def _by_pairs(self, model: MultiscaleModel, count: int) -> Expected:
        nodes, inside, log_length = np.arange(count), np.zeros(len(self._partitions)), 0.0
        for rows in spans(count, max(1, _STRIP_ENTRIES // count)):
            chances = _chances(model, nodes[rows], nodes)
            for number, labels in enumerate(self._partitions):
                inside[number] += chances.sum(where=labels[rows, np.newaxis] == labels)
            if isinstance(self._distances, np.ndarray):
                log_length += (chances * np.log(self._distances[rows])).sum()
        return {"inside": inside, "log_length": log_length}


def _chances(model: MultiscaleModel, sources: Labels, targets: Labels) -> Floats:
    column = sources[:, np.newaxis]
    return np.where(column == targets, 0, -np.expm1(-pair_rates(model.terms, column, targets)))


def _hubs(degrees: Floats) -> Labels:
    """The top fifth, at most. Nodes tied at the cut are left out, or their order would matter."""
    count = min(len(degrees) // 5, _MOST_HUBS)
    return np.flatnonzero(degrees > np.partition(degrees, -count - 1)[-count - 1] * (1 + 1e-6))


def _inside_by_degrees(labels: Labels, out: Floats, into: Floats) -> float:
    """With f = 1, p_ij is near k_i k_j / Σk, which needs no pass over the pairs."""
    within = (np.bincount(labels, out) * np.bincount(labels, into)).sum() - (out * into).sum()
    return float(within / out.sum())


def _common_factor(model: MultiscaleModel, other: MultiscaleModel) -> float | None:
    """The ratio of two one-term models' δ, if they differ in nothing else."""
    if len(model.terms) > 1 or len(other.terms) > 1:
        return None
    one, two = model.terms[0], other.terms[0]
    ours, theirs = (
        {"x": t.fitness, "y": t.target_fitness, **t.factor.arrays()} for t in (one, two)
    )
    for name in ours | theirs:
        a: Any = ours.get(name)
        b: Any = theirs.get(name)
        if a is not b and not np.array_equal(a, b):
            return None
    return one.delta / two.delta
