"""The ids that the links use, among those of the nodes."""

import logging

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import TOTAL, matching, positions
from netrenorm.inputs.networks.edges import Listing
from netrenorm.inputs.tables.headers import listing, quote

logger = logging.getLogger(__name__)

# R writes 100000 so, and only where no digit is lost. A spreadsheet's 1.23457E+11 does lose some.
_AS_IN_R = r"[1-9](\.\d+)?e\+(0\d|1[0-4])"
_SUSPECT = rf"[#%].*|NA|N/A|NaN|nan|NULL|None|\\N|(.*_)?\d(\.\d+)?E\+\d+(_.*)?|{TOTAL}"


def locate(listed: Listing, ids: pa.Array) -> NDArray[np.int32]:
    """Where each of the listing's ids is among `ids`, or −1."""
    found = positions(listed.ids, ids)
    if (found < 0).any():
        again = np.where(found < 0, positions(_written_out(listed.ids), _written_out(ids)), found)
        for k in np.flatnonzero(again != found)[:1]:
            logger.warning(
                "%s: ids matched by their value, as R writes round numbers with an exponent: %d, "
                "such as %s for %s.",
                *(listed.table.label, np.sum(again != found), quote(listed.ids[k])),
                quote(ids[again[k]]),
            )
        return again
    return found


def lookalike(listed: Listing, unknown: pa.Array, ids: pa.Array, what: str) -> InputError | None:
    """A refusal, if a spreadsheet or a change of case may have made one of `ids` `unknown`."""
    twins = positions(_loosely(unknown), _loosely(ids))
    for k in np.flatnonzero(twins >= 0)[:1]:
        remedy = f"Ids are compared as text: write it as {quote(ids[twins[k]])} in both files."
        return listed.error(unknown[k].as_py(), f"is not {what}. {remedy}")
    for wrong in unknown.filter(matching(unknown, r"\d[.,]?\d*[eE]\+\d+"))[:1].to_pylist():
        remedy = "It is a number in scientific notation: save the ids again as text."
        return listed.error(wrong, f"is not {what}. {remedy}")
    return None


def refusal(listed: Listing, unknown: pa.Array, ids: pa.Array, what: str) -> InputError:
    """`what` says what an end must be, such as "an id in nodes.csv"."""
    others = f", like {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
    return lookalike(listed, unknown, ids, what) or listed.error(
        unknown[0].as_py(),
        f"is not {what}{others}. Those are {listing(ids[:3].to_pylist())}"
        f"{' and so on' if len(ids) > 3 else ''}. Add it there, or remove the edge.",
    )


def own_ids(listed: Listing) -> pa.Array:
    """The nodes of a network that has no node table, in an order that no row's place affects."""
    idle = listed.idle.filter(~matching(listed.idle, r"(?s)|.*[\x00-\x1f\x7f].*"))
    ids = pc.unique(pa.concat_arrays([listed.ids, idle]))
    ids = ids.filter(~matching(ids, _AS_IN_R) | (positions(_written_out(ids), ids) < 0))
    words = len(ids) - pc.sum(pc.ascii_is_decimal(ids)).as_py()
    keys = {} if words else {"length": pc.binary_length(ids)}
    table = pa.table(keys | {"id": ids})
    ids = table.sort_by([(name, "ascending") for name in table.column_names])["id"].combine_chunks()

    label, loose = listed.table.label, _loosely(_written_out(ids))
    first = positions(loose, loose)
    for twin in np.flatnonzero(first != np.arange(len(ids)))[:1]:
        pair = listing([ids[first[twin]], ids[twin]])
        logger.warning("%s: ids are compared as text, so %s are different nodes.", label, pair)
    # Among numbers, any word is a stray.
    odd = ids.filter(matching(ids, r".*\D.*" if 10 * words < len(ids) else _SUSPECT))
    if 0 < len(odd) < len(ids):
        logger.warning(
            "%s: read as nodes, though they may be comments, totals, gaps or rounded ids: %s.",
            *(label, listing(odd.to_pylist(), 5)),
        )
    return ids


def _written_out(ids: pa.Array) -> pa.Array:
    short = matching(ids, _AS_IN_R)
    if not short.any():
        return ids
    values = [f"{float(cell):.15g}" for cell in ids.filter(short).to_pylist()]
    return pc.replace_with_mask(ids, pa.array(short), pa.array(values))


def _loosely(ids: pa.Array) -> pa.Array:
    """In lower case, and with no padding of the id or of its parts."""
    unpadded = pc.replace_substring_regex(pc.utf8_lower(ids), r"(^|_)0+([^_.])", r"\1\2")
    return pc.replace_substring_regex(unpadded, r"(.)\.0+(_|$)", r"\1\2")
