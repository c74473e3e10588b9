"""Whether the links have a direction, and how the rows that name the same link combine."""

import logging

import numpy as np
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.column_names import imply_direction, name_or_number
from netrenorm.inputs.networks.edge_table import ENDS
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.networks.hints import UnclearFileError
from netrenorm.inputs.networks.links import Links, Repeats, combine
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.sources import Source
from netrenorm.inputs.networks.suspicions import warn_of_pooling
from netrenorm.inputs.tables.headers import listing

logger = logging.getLogger(__name__)


def distinct_links(
    source: Source, listed: Listing, ends: NDArray[np.int32], choices: ReadOptions
) -> tuple[Links, dict[str, int]]:
    """The links between the node numbers `ends`, and counts of each treatment."""
    label, two_way = listed.table.label, listed.two_way
    weights = listed.weights if choices.needs_weights else None
    directed = choices.directed
    if directed is None:
        directed = source.two_way is not None and two_way is not None and not two_way.all()
    if choices.needs_weights and weights is None:
        weights = np.ones(ends.shape[1])
    links, repeats = combine(ends[0], ends[1], weights, directed)
    if choices.needs_weights and listed.weights is None:
        _check_rows_can_be_counted(listed, repeats, choices)
    _say_how_rows_combine(label, repeats, choices.needs_weights)
    if repeats.repeated:
        warn_of_pooling(source, listed, choices)
    if directed and two_way is not None and two_way.any():
        links = _with_both_ways(links, ends, weights, two_way, label)
    if (
        choices.directed is None
        and not directed
        and (sign := _sign(source, listed, repeats, links))
    ):
        logger.warning(
            "%s looks directed (%s), but is read as undirected. Set `directed: true` (--directed) "
            "to keep the direction.",
            *(label, sign),
        )
    notes = {"duplicate_edges_merged": repeats.repeated + repeats.both_ways}
    if choices.minimum_weight:
        links, notes["light_links_dropped"] = _without_light_links(links, label, choices)
    loops = int(np.count_nonzero(links.edges[:, 0] == links.edges[:, 1]))
    if loops and not choices.edges_between:
        logger.warning("%s: self-loops, kept: %d.", label, loops)
    return links, notes | {"self_loops": loops}


def _without_light_links(links: Links, label: str, choices: ReadOptions) -> tuple[Links, int]:
    assert links.weights is not None
    kept = links.weights >= choices.minimum_weight
    if not kept.any():
        raise InputError(
            f"{label} has no link that reaches `minimum_weight`: the largest weight is "
            f"{links.weights.max():g}. Lower the minimum."
        )
    dropped, share = int(np.sum(~kept)), links.weights[~kept].sum() / links.weights.sum()
    logger.warning(
        "%s: links below `minimum_weight`, left out: %s of %s, with %.3g%% of the weight.",
        *(label, f"{dropped:,}", f"{len(kept):,}", 100 * share),
    )
    weights = links.weights[kept] if choices.weighted else None
    return Links(links.edges[kept], links.directed, weights), dropped


def _with_both_ways(
    links: Links,
    ends: NDArray[np.int32],
    weights: NDArray[np.float64] | None,
    two_way: NDArray[np.bool_],
    label: str,
) -> Links:
    source, target = ends
    if two_way.all() and combine(source, target, None, directed=False)[1].both_ways:
        logger.warning(
            "%s calls its links undirected, but lists some both ways. As `directed` asks, each "
            "goes from its source to its target.",
            label,
        )
        return links
    back = two_way & (source != target)
    logger.warning("%s: undirected links, each taken in both directions: %d.", label, back.sum())
    weights = None if weights is None else np.append(weights, weights[back])
    return combine(np.append(source, target[back]), np.append(target, source[back]), weights, True)[
        0
    ]


def _check_rows_can_be_counted(listed: Listing, repeats: Repeats, choices: ReadOptions) -> None:
    table = listed.table
    if not repeats.repeated:
        raise UnclearFileError(
            f"{table.label} has no column known to hold weights: its columns are "
            f"{listing(filter(None, table.header))}.",
            ({"weight": name_or_number(table.header, k)} for k in listed.unused),
            f"Without weights, leave `{'weighted' if choices.weighted else 'minimum_weight'}` out.",
        )
    logger.warning("%s has no column of weights, so each row weighs 1.", table.label)


def _say_how_rows_combine(label: str, repeats: Repeats, weighted: bool) -> None:
    if not weighted:
        if merged := repeats.repeated + repeats.both_ways:
            logger.warning("%s: repeated or reversed edges, merged: %d.", label, merged)
        return
    if repeats.repeated:
        logger.warning(
            "%s: rows that repeat a link, whose weights are added: %d.", label, repeats.repeated
        )
    if repeats.both_ways:
        how = (
            "with equal weights, which count once"
            if repeats.mirrored
            else "whose two weights are added"
        )
        logger.warning("%s: pairs listed both ways, %s: %d.", label, how, repeats.both_ways)


def _sign(source: Source, listed: Listing, repeats: Repeats, links: Links) -> str:
    """What suggests a direction, if anything does."""
    names = [listed.table.header[listed.table.columns[end]] for end in ENDS]
    weighed = links.weights is not None
    if listed.two_way is not None and not listed.two_way.all():
        return "its column Type says Directed"
    if repeats.both_ways and repeats.one_way:
        return f"pairs listed both ways: {repeats.both_ways:,}, and one way: {repeats.one_way:,}"
    if repeats.both_ways and listed.weights is not None and weighed and not repeats.mirrored:
        return "the weights differ between the two ways"
    if source.claims_direction and repeats.one_way:
        return "a comment says so"
    return f"its ends are {listing(names)}" if imply_direction(*names) and repeats.one_way else ""
