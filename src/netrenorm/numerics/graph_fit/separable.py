"""Sums over all pairs for f = 1, in time proportional to the nodes and links."""

from collections.abc import Callable

import numpy as np

from netrenorm.numerics.graph_fit.losses import Law
from netrenorm.numerics.graph_fit.observed import Observed
from netrenorm.numerics.graph_fit.panels import Panels
from netrenorm.numerics.graph_fit.sums import Part, Sums, ends, joined
from netrenorm.numerics.rates import Floats


def over_classes(counts: Floats, directed: bool, law: Law) -> Part:
    """For a bounded law. Each log serves a class of so many nodes."""

    def part(logs: Floats) -> Sums:
        u, v = ends(logs)
        rows = Panels(u)
        columns = Panels(v) if directed else rows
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

    def side(own: Floats, other: Floats, incoming: bool) -> tuple[Floats, Callable[..., Floats]]:
        degrees = observed.incoming if incoming else observed.outgoing

        def add_up(values: Floats) -> Floats:
            return others(values, incoming)

        # Slices are cut until rounding in what is left no longer shows in any node's total.
        quanta, rest, sums = [], other, np.zeros(len(own))
        while np.isfinite(left := rest.sum()) and (own * (1e-3 * left - sums) > degrees).any():
            quanta.append(np.ldexp(1.0, max(int(np.frexp(left)[1]) - 52, -1000)))
            piece = np.floor(rest / quanta[-1]) * quanta[-1]
            sums += add_up(piece)
            rest = rest - piece

        def product(change: Floats) -> Floats:
            top = np.abs(change).max() or 1.0
            rest, total = other * (change / top), np.zeros(len(own))
            # A Newton step needs fewer digits than the slope does.
            for quantum in quanta:
                if own.max() * quantum < 1e-9:
                    break
                piece = np.trunc(rest / quantum) * quantum
                total += add_up(piece)
                rest -= piece
            return own * (total + add_up(rest)) * top

        return own * np.maximum(sums + add_up(rest), 0), product

    def part(logs: Floats) -> Sums:
        """A total less the neighbours' share would cancel among hubs, whose links carry nearly all
        of it. So the fitness is cut into slices on grids coarse enough for their sums to be exact.
        """
        x, y = ends(np.exp(logs[:-1]))
        by_row, row_product = side(x, y, incoming=False)
        if not observed.directed:
            totals = joined(by_row, by_row) / 2
            return Sums(totals, totals, lambda _, targets: np.tile(row_product(targets) / 2, 2))
        by_column, column_product = side(y, x, incoming=True)
        totals = joined(by_row, by_column)
        return Sums(
            totals,
            totals,
            lambda sources, targets: np.append(row_product(targets), column_product(sources)),
        )

    return part
