"""The minimum spanning tree of points, by Borůvka's rounds, and single linkage from it."""

import numpy as np

from netrenorm.numerics.kernels.compiler import kernel
from netrenorm.numerics.kernels.point_tree import Floats, Numbers, Tree, separation


@kernel
def _root(parents: Numbers, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def spanning_pairs(tree: Tree) -> Numbers:
    """Its N − 1 rows (i, j). In each round, every component takes its shortest way out."""
    order, start, count, boxes, _ = tree
    nodes = len(order)
    parents, pairs, size = np.arange(nodes), np.empty((nodes - 1, 2), np.int32), 0
    component, stack = np.empty(len(start), np.int64), [(0, 0.0)][:0]
    while size < nodes - 1:
        for cell in range(len(start) - 2, -1, -1):
            if count[cell] == 1:
                component[cell] = _root(parents, start[cell])
            else:
                alike = component[cell + 1] == component[cell + 2 * count[cell + 1]]
                component[cell] = component[cell + 1] if alike else -1
        shortest, ends = np.full(nodes, np.inf), np.zeros((nodes, 2), np.int64)
        for leaf in np.flatnonzero(count == 1):
            own = component[leaf]
            stack.append((0, separation(boxes, leaf, leaf)[0]))
            while stack:
                cell, least = stack.pop()
                if least >= shortest[own] or component[cell] == own:
                    continue
                if count[cell] == 1:
                    shortest[own], ends[own, 0], ends[own, 1] = least, start[leaf], start[cell]
                    continue
                right = cell + 2 * count[cell + 1]
                first = cell + 1, separation(boxes, leaf, cell + 1)[0]
                second = right, separation(boxes, leaf, right)[0]
                stack.append(second if first[1] <= second[1] else first)
                stack.append(first if first[1] <= second[1] else second)
        for own in np.flatnonzero(shortest < np.inf):
            i, j = ends[own, 0], ends[own, 1]
            one, other = _root(parents, i), _root(parents, j)
            if one != other:
                parents[one] = other
                pairs[size, 0], pairs[size, 1], size = order[i], order[j], size + 1
    return pairs


@kernel
def linkage_of(pairs: Numbers, heights: Floats) -> Floats:
    """SciPy's matrix, from a spanning tree's pairs in ascending order of height."""
    nodes = len(pairs) + 1
    parents, sizes = np.arange(2 * nodes - 1), np.ones(2 * nodes - 1)
    linkage = np.empty((nodes - 1, 4))
    for merge in range(nodes - 1):
        one, other = (
            _root(parents, np.int64(pairs[merge, 0])),
            _root(parents, np.int64(pairs[merge, 1])),
        )
        parents[one] = parents[other] = nodes + merge
        sizes[nodes + merge] = sizes[one] + sizes[other]
        linkage[merge, 0], linkage[merge, 1] = min(one, other), max(one, other)
        linkage[merge, 2], linkage[merge, 3] = heights[merge], sizes[nodes + merge]
    return linkage
