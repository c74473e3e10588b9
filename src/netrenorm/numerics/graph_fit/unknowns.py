"""The parameters of a fit, and how the logs of sums.py follow from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.numerics.graph_fit.newton import Derivatives
from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.sums import Sums
from netrenorm.numerics.rates import Floats


@dataclass(frozen=True, eq=False)
class Unknowns:
    """logs = fixed + design @ parameters. The exponents that are fitted come last: β, then γ."""

    classes: NDArray[np.intp]  # each node's place among the u, and among the v
    fixed: Floats
    design: sparse.csr_array
    margins: Floats  # what the graph has of each log's sum
    scale: Floats
    start: Floats

    @cached_property
    def _gather(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        return self.design.T, self.design.power(2).T

    def logs(self, parameters: Floats) -> Floats:
        return self.fixed + self.design @ parameters

    def of_nodes(self, logs: Floats) -> Floats:
        """A row of u and a row of v, with a column for each node."""
        return logs[:-1].reshape(2, -1)[:, self.classes]

    def derivatives(self, parts: list[Sums], less_margins: bool) -> Derivatives:
        gather, squares = self._gather

        def times(change: Floats) -> Floats:
            logs = self.design @ change
            return gather @ sum(part.times(logs) for part in parts)

        slope = sum(part.slope for part in parts) - less_margins * self.margins
        curvature = np.maximum(sum(part.curvature for part in parts), 0)
        return Derivatives(gather @ slope, squares @ curvature, times)


def rough_logs(observed: Observed) -> Floats:
    """A first guess of u and v, exact if all nodes are alike, and −inf for a degree of 0."""
    margins = np.stack([observed.outgoing, observed.incoming])
    shares = margins / np.count_nonzero(margins.any(axis=0))
    mean = shares[0].sum() / np.count_nonzero(margins.any(axis=0))
    if not observed.weighted:
        shares, mean = -np.log1p(-shares), -np.log1p(-mean)
    with np.errstate(divide="ignore"):
        return np.log(shares) - np.log(mean) / 2


def for_each_node(observed: Observed, guess: Floats, exponent: float, merge: bool) -> Unknowns:
    """A parameter for each fitness that is not 0. With `merge`, equal degrees share theirs."""
    classes = _degree_classes(observed) if merge else np.arange(observed.nodes)
    counts = np.bincount(classes)
    margins = _margins(observed, classes)
    start = np.append([np.bincount(classes, logs) / counts for logs in guess], exponent)
    free = np.append(margins[:-1] > 0, observed.fits_exponent)
    numbers = np.cumsum(free) - 1
    own = free.copy()
    if not observed.directed:
        own[len(counts) : -1] = False
        numbers = np.cumsum(own) - 1
        numbers[len(counts) : -1] = numbers[: len(counts)]
    design = sparse.csr_array(
        (np.ones(np.count_nonzero(free)), numbers[free], np.append(0, np.cumsum(free))),
        shape=(len(free), np.count_nonzero(own)),
    )
    scale = np.append(margins[:-1], margins.sum() / 2)[own]
    fixed = np.append(np.where(free[:-1], 0, -np.inf), 0)
    return Unknowns(classes, fixed, design, margins, scale, start[own])


def for_sizes(
    observed: Observed, centred: Floats, held: float | None, start: Floats, merge: bool
) -> Unknowns:
    """ln δ and β, given the rows of ln size. `start` holds ln δ, β and γ."""
    classes = np.arange(observed.nodes)
    if merge:
        keys = np.unique(centred[0], return_inverse=True)[1]
        if observed.directed:
            keys = keys * observed.nodes + np.unique(centred[1], return_inverse=True)[1]
        classes = _ranks(keys)
        shared = np.empty((2, classes.max() + 1))
        shared[:, classes] = centred
        centred = shared
    margins = _margins(observed, classes)
    active = centred.ravel() > -np.inf
    sizes = np.where(active, centred.ravel(), 0)
    design = np.zeros((len(margins), 3))
    design[:-1, 0], design[:-1, 1], design[-1, 2] = active / 2, sizes, 1
    free = np.array([True, held is None, observed.fits_exponent])
    fixed = np.append(np.where(active, (held or 0) * sizes, -np.inf), 0)
    scale = np.full(np.count_nonzero(free), margins.sum() / 2)
    return Unknowns(classes, fixed, sparse.csr_array(design[:, free]), margins, scale, start[free])


def _degree_classes(observed: Observed) -> NDArray[np.intp]:
    classes = _ranks(observed.outgoing.astype(np.intp))
    if not observed.directed:
        return classes
    return _ranks(_ranks(observed.incoming.astype(np.intp)) * (classes.max() + 1) + classes)


def _ranks(keys: NDArray[np.intp]) -> NDArray[np.intp]:
    if keys.max() > 16 * len(keys):
        return np.unique(keys, return_inverse=True)[1]
    return (np.cumsum(np.bincount(keys) > 0) - 1)[keys]


def _margins(observed: Observed, classes: NDArray[np.intp]) -> Floats:
    """The nearness is centred on the links, so its sum over them is 0."""
    sides = observed.outgoing, observed.incoming
    margins = np.append([np.bincount(classes, sums) for sums in sides], 0.0)
    return margins if observed.directed else margins / 2
