"""Sums that visit the pairs: all of them by strips of rows, or only some that are listed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from netrenorm.numerics.graph_fit.losses import Law
from netrenorm.numerics.graph_fit.observed import Mask, Observed, row_numbers
from netrenorm.numerics.graph_fit.sums import Part, Sums, ends, joined
from netrenorm.numerics.rates import Floats
from netrenorm.numerics.threads import in_threads, spans

_STRIP_ENTRIES = 1 << 16


class _Strip(NamedTuple):
    rows: slice
    columns: slice
    left_out: Mask
    offset: Floats | None
    nearness: Floats | None


def over_all_pairs(observed: Observed, law: Law, skip_links: bool) -> Part:
    nodes = observed.nodes

    def prepare(rows: slice) -> _Strip:
        columns = slice(0 if observed.directed else rows.start, nodes)
        i, j = np.ogrid[rows, columns]
        left_out = j == i if observed.directed else j <= i
        if observed.closed is not None:
            left_out |= observed.closed[rows, columns]
        if skip_links:
            left_out |= observed.graph[rows].toarray()[:, columns] > 0
        return _Strip(rows, columns, left_out, *observed.logs((rows, columns)))

    strips = in_threads(prepare, spans(nodes, max(32, _STRIP_ENTRIES // nodes)))

    def gathered(margins: list[tuple[Floats, Floats]]) -> Floats:
        totals = np.zeros((2, nodes))
        for strip, (by_row, by_column) in zip(strips, margins, strict=True):
            totals[0, strip.rows] = by_row
            totals[1, strip.columns] += by_column
        return totals.ravel()

    def part(logs: Floats) -> Sums:
        u, v = ends(logs)

        def visit(strip: _Strip) -> tuple[Floats, list[tuple[Floats, Floats]], Floats]:
            values = np.add.outer(u[strip.rows], v[strip.columns])
            if strip.offset is not None:
                values += strip.offset
            if strip.nearness is not None:
                values += logs[-1] * strip.nearness
            np.copyto(values, -np.inf, where=strip.left_out)
            with np.errstate(over="ignore", invalid="ignore"):
                slope, curvature = law(values)
                summed, own = [slope, curvature], np.zeros(2)
                if strip.nearness is not None:
                    summed.append(curvature * strip.nearness)
                    own[:] = [np.einsum("ij,ij", summed[k], strip.nearness) for k in (0, 2)]
                return curvature, [(each.sum(axis=1), each.sum(axis=0)) for each in summed], own

        curvatures, margins, own = zip(*in_threads(visit, strips), strict=True)
        slope, curvature, *mixed = (gathered(list(each)) for each in zip(*margins, strict=True))

        def couple(sources: Floats, targets: Floats) -> Floats:
            def product(k: int) -> tuple[Floats, Floats]:
                return (
                    np.einsum("ij,j->i", curvatures[k], targets[strips[k].columns]),
                    np.einsum("ij,i->j", curvatures[k], sources[strips[k].rows]),
                )

            return gathered(in_threads(product, range(len(strips))))

        own_slope, own_curvature = np.sum(own, axis=0)
        return Sums(
            np.append(slope, own_slope), np.append(curvature, own_curvature), couple, *mixed
        )

    return part


def over_listed(observed: Observed, links: sparse.csr_array, law: Law, sign: int = 1) -> Part:
    """Over the pairs that this graph holds. A `sign` of −1 takes them out of another part."""
    ones = np.ones(observed.nodes)
    offset, nearness = (
        (None, None) if observed.plain else observed.logs((row_numbers(links), links.indices))
    )

    def matrix(entries: Floats) -> sparse.csr_array:
        return sparse.csr_array((entries, links.indices, links.indptr), links.shape)

    def margins(entries: Floats) -> tuple[Floats, Floats]:
        table = matrix(entries)
        return table @ ones, table.T @ ones

    def part(logs: Floats) -> Sums:
        u, v = ends(logs)
        values = np.repeat(u, np.diff(links.indptr))
        values += v[links.indices]
        if offset is not None:
            values += offset
        if nearness is not None:
            values += logs[-1] * nearness
        slope, curvature = np.empty(len(values)), values
        for span in spans(len(values), _STRIP_ENTRIES):
            slope[span], curvature[span] = law(values[span])
        if sign < 0:
            slope, curvature = -slope, -curvature
        table = matrix(curvature)
        mirror = table.T

        def couple(sources: Floats, targets: Floats) -> Floats:
            return np.concatenate([table @ targets, mirror @ sources])

        if nearness is None:
            return Sums(joined(*margins(slope)), joined(*margins(curvature)), couple)
        mixed = curvature * nearness
        return Sums(
            joined(*margins(slope), (slope * nearness).sum()),
            joined(*margins(curvature), (mixed * nearness).sum()),
            couple,
            np.concatenate(margins(mixed)),
        )

    return part
