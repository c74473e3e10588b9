"""Whether a network has two sides, and its links as running from the first to the second."""

import logging
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import positions
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.tables.headers import listing, quote

logger = logging.getLogger(__name__)

# Fewer links than this may well share no id by chance.
_FEWEST_TELLING = 8
_ONE_SIDE = "To let any two nodes link, set `two_sided: false` (--no-two-sided)."


def between_sides(source: Source, listed: Listing, choices: ReadOptions) -> Listing | None:
    """The links, each from the first side to the second, or None if there is one side."""
    label = listed.table.label
    if choices.two_sided is False:
        return None
    if source.sides is not None:
        return _as_stated(source.sides, listed, choices)
    at_ends = ids_at_ends(listed)
    shared = listed.ids.filter(at_ends.all(axis=0))
    if not (choices.two_sided or source.two_sided):
        if not len(shared) and listed.ends.shape[1] >= _FEWEST_TELLING:
            logger.warning(
                "%s: no id is both a source and a target, but the model lets any two nodes link. "
                "If they are different kinds of node, set `two_sided: true` (--two-sided).",
                label,
            )
        return None
    # A graph file may list the ends in any order, unless it says that they have one.
    in_order = "matrix" in source.kind if source.two_way is None else not np.any(source.two_way)
    if len(shared) and source.nodes is not None and not in_order:
        raise InputError(
            f"{label} has undirected links, which do not tell the side of {quote(shared[0])}. Give "
            "each node the attribute `bipartite`, 0 or 1, or drop `two_sided`."
        )
    return listed


def ids_at_ends(listed: Listing) -> NDArray[np.bool_]:
    """Which of its ids are sources, and which are targets."""
    return np.array([np.bincount(ends, minlength=len(listed.ids)) > 0 for ends in listed.ends])


def _as_stated(
    sides: tuple[pa.Array, pa.Array], listed: Listing, choices: ReadOptions
) -> Listing | None:
    first, second = (positions(listed.ids, ids) >= 0 for ids in sides)
    source, target = listed.ends
    forward, back = first[source] & second[target], second[source] & first[target]
    if (forward | back).all():
        return replace(listed, ends=np.where(forward, listed.ends, listed.ends[::-1]))
    example = listed.ids.take(listed.ends[:, np.argmin(forward | back)]).to_pylist()
    fault = (
        f"{listed.table.label} states two sides, but has links that do not join them: "
        f"{np.sum(~(forward | back)):,}, such as that of {listing(example)}."
    )
    if choices.two_sided:
        raise InputError(f"{fault} Remove those. {_ONE_SIDE}")
    logger.warning("%s So the model lets any two nodes link.", fault)
    return None
