"""What a fit is given: the links among distinct nodes, and each pair's distance and factor."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.adjacency import Edges
from netrenorm.numerics.factors.distance_power import DistancePower
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.missing import is_missing, pair_mask, without_pairs
from netrenorm.numerics.points.coordinates import Coordinates, Distances
from netrenorm.numerics.rates import Floats, Term, row_rates

Mask = NDArray[np.bool_]


class Observed:
    """ln f_ij = offset_ij + γ nearness_ij, where the nearness −ln d is there only if γ is fitted.

    Both are centred on the links, and weights are in units of their mean, so that the solver sees
    numbers near 1 whatever the user's units. A pair whose factor is 0 or infinite is `closed`:
    no parameter changes its chance, so it is left out, as a missing pair is. Only a fit that
    `visits_pairs` holds those as a mask, and the `given` factor as the matrix `dyadic`. Where f
    comes from points, `power` is its part that is not fitted.
    """

    def __init__(
        self,
        graph: sparse.csr_array,
        directed: bool,
        weighted: bool,
        distances: Distances | None,
        exponent: float | None,
        given: Factor,
        missing: Edges | None,
        needs_matrix: bool,
    ) -> None:
        self.nodes, self.directed, self.weighted = graph.shape[0], directed, weighted
        self.distances = None if exponent == 0 else distances
        self.exponent, self.given, self._missing = exponent, given, missing
        self.fits_exponent = distances is not None and exponent is None
        self.plain = self.distances is None and given.uniform
        structured = self.distances is None and given.has_node_sums and not needs_matrix
        self.power = given if isinstance(given, DistancePower) else None
        if isinstance(self.distances, Coordinates):
            self.power = self.distances ** -(exponent or 0)
            if not given.uniform:
                raise ValueError("distances go with another dyadic factor only as a matrix")
        self.visits_pairs = not (self.plain or structured or self.power is not None)
        self.dyadic = given.matrix() if self.visits_pairs else None
        graph = without_pairs(graph, missing, directed)
        if isinstance(self.distances, np.ndarray):
            _require_positive(self.distances)

        # Single precision counts links exactly, and halves the time of a search through them.
        entries = graph.data.astype(np.float64) if weighted else np.ones(graph.nnz, np.float32)
        self.graph = sparse.csr_array((entries, graph.indices, graph.indptr), graph.shape)
        if graph.diagonal().any():
            self.graph = _kept(self.graph, row_numbers(graph) != graph.indices)
        if not given.uniform:
            self._require_possible_links()
        self.closed = self._close() if self.visits_pairs else None
        if not self.graph.nnz:
            raise ValueError("the graph has no link between distinct nodes, so nothing can be fit")
        self.unit = float(self.graph.data.mean()) if weighted else 1.0
        if weighted:
            self.graph.data /= self.unit
            self.outgoing, self.incoming = self.graph.sum(axis=1), self.graph.sum(axis=0)
        else:
            self.outgoing = self.incoming = np.diff(self.graph.indptr).astype(np.float64)
            if directed:
                self.incoming = (np.ones(self.nodes, np.float32) @ self.graph).astype(np.float64)
        if not directed:
            self.incoming = self.outgoing

        self.mean_offset = self.mean_nearness = 0.0
        if not self.plain:
            weights = self.links.data
            self.mean_offset, self.mean_nearness = (
                0.0 if logs is None else float((logs * weights).sum() / weights.sum())
                for logs in self.logs((row_numbers(self.links), self.links.indices))
            )

    def _require_possible_links(self) -> None:
        ends = row_numbers(self.graph), self.graph.indices
        if (wrong := np.flatnonzero(self.given.at(*ends) == 0)).size:
            i, j = (end[wrong[0]] for end in ends)
            raise ValueError(f"the graph links nodes {i} and {j}, but their dyadic factor is 0")

    def _close(self) -> Mask | None:
        if self.dyadic is None:
            return None if self.missing is None else self.missing.astype(bool).toarray()
        never, always = self.dyadic == 0, self.dyadic == np.inf
        if self.missing is not None:
            never[self.missing.nonzero()], always[self.missing.nonzero()] = True, False
        for mask in (never, always):
            np.fill_diagonal(mask, False)
        if not (never.any() or always.any()):
            return None
        ends = row_numbers(self.graph), self.graph.indices
        if always.any() and (self.weighted or always[ends].sum() < always.sum()):
            raise ValueError(
                "an infinite dyadic factor stands for a certain link of infinite weight, which "
                "the graph lacks: make the factor finite"
            )
        self.graph = _kept(self.graph, ~always[ends])
        return never | always

    @cached_property
    def missing(self) -> sparse.csr_array | None:
        """The graph of the missing pairs of distinct nodes that could be linked."""
        if self._missing is None:
            return None
        i, j = self._missing.T
        values = self.given.at(i, j)
        possible = i != j if values is None else (i != j) & (values > 0)
        return pair_mask(self._missing[possible], self.nodes, self.directed).astype(np.float64)

    def once(self, graph: sparse.csr_array) -> sparse.csr_array:
        """With each pair once."""
        once = graph if self.directed else _kept(graph, row_numbers(graph) < graph.indices)
        return sparse.csr_array((once.data.astype(float), once.indices, once.indptr), graph.shape)

    @cached_property
    def links(self) -> sparse.csr_array:
        return self.once(self.graph)

    def left_out(self, i: Any, j: Any) -> Mask:
        """Those of these pairs that are no evidence."""
        if self.closed is not None:
            return (i == j) | self.closed[i, j]
        own = i == j if (values := self.given.at(i, j)) is None else (i == j) | (values == 0)
        return (
            own if self._missing is None else own | is_missing(self._missing, i, j, self.directed)
        )

    def open_partners(self, members: Mask, incoming: bool) -> Floats:
        """To how many of these each node has a pair that is evidence, or from how many."""
        if self.closed is not None:
            closed = self.closed[members] if incoming else self.closed[:, members].T
            return np.count_nonzero(members) - members - closed.sum(axis=0, dtype=np.float64)
        ones = members.astype(np.float64)
        if self.visits_pairs or self.plain or self.power is not None:
            counts = ones.sum() - ones
        else:
            support = self.given.support()
            support = support.transposed() if incoming else support
            counts = row_rates([Term(np.ones(self.nodes), 1, support, ones)])
        if self.missing is not None:
            counts -= (self.missing.T if incoming else self.missing) @ ones
        return counts

    def logs(self, pairs: Any) -> tuple[Floats | None, Floats | None]:
        """The offset and the nearness at this index of the N×N matrix. None stands for 0."""
        offset = nearness = None
        if self.dyadic is not None:
            offset = _finite_logs(self.dyadic[pairs])
        elif (values := self.given.at(*pairs)) is not None:
            offset = _finite_logs(values)
        if self.distances is not None:
            logs = _finite_logs(self.distances[pairs])
            if self.exponent is None:
                nearness = np.subtract(-self.mean_nearness, logs, out=logs)
            else:
                logs *= -self.exponent
                offset = logs if offset is None else offset + logs
        if offset is not None:
            offset -= self.mean_offset
        return offset, nearness

    @property
    def held_exponent(self) -> float:
        return 0 if self.power is None else self.power.exponent

    def term(self, u: Floats, v: Floats, exponent: float) -> Term:
        """The rates among points at these logs."""
        assert self.power is not None
        delta = float(np.exp(-self.mean_offset - exponent * self.mean_nearness))
        factor = self.power.coordinates ** -(self.held_exponent + exponent)
        return Term(np.exp(u), delta, factor, np.exp(v) if self.directed else None)

    def factor(self, exponent: float | None) -> Floats | Factor | None:
        """f, as a term holds it. A node at no distance from itself gets no self-loop."""
        if self.distances is None or exponent is None:
            return self.given.dyadic
        if isinstance(self.distances, Coordinates):
            return self.distances**-exponent
        with np.errstate(divide="ignore", invalid="ignore"):
            factor = self.distances**-exponent
        np.fill_diagonal(factor, np.where(self.distances.diagonal() > 0, factor.diagonal(), 0))
        if self.dyadic is not None:
            np.multiply(factor, self.dyadic, out=factor, where=factor > 0)
        return factor


def row_numbers(graph: sparse.csr_array) -> NDArray[np.int32]:
    return np.repeat(np.arange(graph.shape[0], dtype=np.int32), np.diff(graph.indptr))


def _kept(graph: sparse.csr_array, keep: Mask) -> sparse.csr_array:
    dropped = np.searchsorted(np.flatnonzero(~keep), graph.indptr).astype(graph.indptr.dtype)
    starts = graph.indptr - dropped
    return sparse.csr_array((graph.data[keep], graph.indices[keep], starts), graph.shape)


def _finite_logs(values: Floats) -> Floats:
    """Those that are not finite belong to closed pairs or the diagonal, and must not spread NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(values)
    logs[~np.isfinite(logs)] = 0
    return logs


def _require_positive(distances: Floats) -> None:
    valid = (distances > 0) & (distances < np.inf)
    np.fill_diagonal(valid, True)
    if not valid.all():
        i, j = np.unravel_index(valid.argmin(), valid.shape)
        raise ValueError(
            f"a power of distance needs positive, finite distances, but nodes {i} and {j} are "
            f"{distances[i, j]} apart: give them a distance, or merge them"
        )
