"""Sums over all pairs for f = 1, in time proportional to the nodes and links."""

import numpy as np

from netrenorm.numerics.graph_fit.losses import Law
from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.quadrature import Quadrature
from netrenorm.numerics.graph_fit.sums import Part, Sums, ends
from netrenorm.numerics.rates import Floats


def over_classes(counts: Floats, directed: bool, law: Law) -> Part:
    """For a bounded law. Each log serves a class of so many nodes."""

    def part(logs: Floats) -> Sums:
        u, v = ends(logs)
        rows = Quadrature(u)
        columns = Quadrature(v) if directed else rows
        slopes, curvatures = law(np.add.outer(rows.points, columns.points))
        own_slopes, own_curvatures = law(u + v)

        def product(table: Floats, own: Floats, sources: Floats, targets: Floats) -> Floats:
            by_row = rows.values(np.einsum("ij,j->i", table, columns.weights(counts * targets)))
            by_row = counts * (by_row - own * targets)
            if not directed:
                return np.concatenate([by_row, by_row]) / 2
            by_column = columns.values(np.einsum("ij,i->j", table, rows.weights(counts * sources)))
            return np.concatenate([by_row, counts * (by_column - own * sources)])

        ones = np.ones(len(counts))
        return Sums(
            np.append(product(slopes, own_slopes, ones, ones), 0),
            np.append(product(curvatures, own_curvatures, ones, ones).clip(min=0), 0),
            lambda sources, targets: product(curvatures, own_curvatures, sources, targets),
        )

    return part


def over_products(observed: Observed, skip_links: bool) -> Part:
    """For the law r = x_i y_j itself, whose slope and curvature are the same."""
    links = observed.links if skip_links else None
    if observed.missing is not None:
        hidden = observed.once(observed.missing)
        links = hidden if links is None else links + hidden
    mirror = None if links is None else links.T

    def others(values: Floats, incoming: bool) -> Floats:
        """Each node's sum over the pairs that count."""
        sums = values.sum() - values
        if links is not None and mirror is not None:
            if not (incoming and observed.directed):
                sums -= links @ values
            if incoming or not observed.directed:
                sums -= mirror @ values
        return sums

    def side(own: Floats, other: Floats, incoming: bool) -> Floats:
        """Each node's Σ own × other, with an error of 1,000 roundings of its degree at most.

        A total less the neighbours' share would cancel among hubs, whose links carry nearly all of
        it. So slices are cut off on grids coarse enough for their sums to be exact.
        """
        degrees = observed.incoming if incoming else observed.outgoing
        rest, sums = other, np.zeros(len(own))
        while (
            1e-280 < (left := np.abs(rest).sum()) < np.inf
            and (own * (left / 1000 - np.abs(sums)) > degrees).any()
        ):
            quantum = np.ldexp(1.0, int(np.frexp(left)[1]) - 52)
            piece = np.trunc(rest / quantum) * quantum
            sums += others(piece, incoming)
            rest = rest - piece
        return own * (sums + others(rest, incoming))

    def part(logs: Floats) -> Sums:
        x, y = ends(np.exp(logs[:-1]))

        def sums(sources: Floats, targets: Floats) -> Floats:
            by_row = side(x, y * targets, False)
            if not observed.directed:
                return np.tile(by_row / 2, 2)
            return np.append(by_row, side(y, x * sources, True))

        def couple(sources: Floats, targets: Floats) -> Floats:
            top = max(np.abs(sources).max(), np.abs(targets).max()) or 1.0
            return top * sums(sources / top, targets / top)

        ones = np.ones(len(x))
        totals = np.append(sums(ones, ones).clip(min=0), 0)
        return Sums(totals, totals, couple)

    return part
