"""A model's terms from the fit of a factor on pairs of groups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy import sparse

from netrenorm.numerics.adjacency import Edges, listed_edges
from netrenorm.numerics.factors.dense import Dense
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.factors.grouped import Grouped
from netrenorm.numerics.labels import block_index
from netrenorm.numerics.rates import Floats, Term, Terms, read_only
from netrenorm.numerics.sides import Sides
from netrenorm.numerics.terms import as_one_matrix, scale_for_links, scaled

if TYPE_CHECKING:
    from netrenorm.numerics.mixing.shrinkage import Mixing

LEARNED = "learned"


def named_levels(mixing: Any) -> dict[str, Any]:
    """The label arrays in a user's `mixing`, each under a name for messages."""
    if mixing is None or (isinstance(mixing, str) and mixing == LEARNED):
        return {}
    if isinstance(mixing, str) or not hasattr(mixing, "__iter__"):
        raise ValueError(
            f'mixing must be "{LEARNED}", or a list of label arrays from the finest groups to the '
            f"coarsest, not {mixing!r}"
        )
    if hasattr(mixing, "columns"):
        return {f"mixing[{name!r}]": mixing[name] for name in mixing.columns}
    levels = list(mixing)
    if levels and np.ndim(levels[0]) == 0:
        return {"mixing": mixing if np.ndim(mixing) else levels}
    return {f"mixing[{k}]": labels for k, labels in enumerate(levels)}


def mixing_terms(
    graph: sparse.csr_array,
    directed: bool,
    mixing: str | Sequence[ArrayLike],
    held: tuple[Floats, Floats | None] | None,
    dyadic: Floats | Factor | None,
    missing: Edges | None,
    rng: Generator | int,
    trees: int | None = None,
    sides: Sides | None = None,
) -> Terms:
    """δ matches the links between distinct nodes. `graph` has none that is `missing`.

    The fitness is fitted too, unless `held` gives it. With a matrix as `dyadic`, the result is one
    term whose matrix is that times the mixing.
    """
    from netrenorm.numerics.mixing.seen_pairs import seen_pairs
    from netrenorm.numerics.mixing.shrinkage import fit_groups
    from netrenorm.numerics.mixing.trees import TREES, fit_trees

    nodes, links = graph.shape[0], listed_edges(graph, directed)
    x, y = held or (None, None)
    dyadic = None if dyadic is None else np.asarray(dyadic)
    seen = seen_pairs(
        nodes, links, directed, missing, fitness=x, in_fitness=y, dyadic=dyadic, sides=sides
    )
    if isinstance(mixing, str):
        found = fit_trees(seen, np.random.default_rng(rng), trees or TREES)
    else:
        found = [fit_groups(seen, [block_index(labels, nodes)[0] for labels in mixing])]
    # The scale goes into δ, which then has the unit that it has without mixing.
    scale, terms = float(np.mean([_mean_factor(one) for one in found])), []
    for one in found:
        out, into = held or (one.fitness, one.in_fitness)
        into = read_only(out if into is None else into) if directed else None
        terms.append(Term(read_only(out), scale, Grouped.of(one.labels, one.matrix / scale), into))
    if dyadic is not None:
        term = as_one_matrix(terms)
        terms = [replace(term, dyadic=term.factor.times(Dense(dyadic)).dyadic)]
    count = int(np.count_nonzero(links[:, 0] != links[:, 1]))
    return scaled(terms, scale_for_links(terms, count, False, missing=missing))


def _mean_factor(one: "Mixing") -> float:
    """Over all pairs, weighted by their fitness."""
    sides = one.fitness, one.fitness if one.in_fitness is None else one.in_fitness
    out, into = (np.bincount(one.labels, side / side.sum(), len(one.matrix)) for side in sides)
    return float(np.einsum("g,gh,h", out, one.matrix, into))
