"""Distances between countries, from CEPII's GeoDist or a table like it."""

import logging
from decimal import ROUND_HALF_UP, Context
from pathlib import Path

import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import MB, open_file
from netrenorm.inputs.tables.headers import Expected, Form, key, quote
from netrenorm.inputs.tables.reader import find_table, read_rows, without_repeats
from netrenorm.inputs.tables.sheets import is_stata
from netrenorm.inputs.trade.missing_codes import is_missing, without_uncoded

logger = logging.getLogger(__name__)

MAX_BYTES = 250 * MB
MAX_ROWS = 2_000_000

# How far the two directions of a distance may differ, relative to the larger.
MAX_ASYMMETRY = 0.01


def read_distances(path: str | Path, column: str = "distwces") -> pd.DataFrame:
    """The columns origin, destination and distance, in km. Missing distances are left out.

    `column` chooses among GeoDist's measures. It need not be given for a table that already has
    the columns origin, destination and distance.
    """
    geodist = {"origin": "iso_o iso3_o", "destination": "iso_d iso3_d", "distance": key(column)}
    plain = {
        "origin": "origin",
        "destination": "destination",
        "distance": f"{key(column)} distance",
    }
    expected = Expected(
        "a distance table",
        [Form(geodist), Form(plain)],
        "Give CEPII's dist_cepii, or set `distance_column` to a column that this file has.",
        MAX_ROWS,
    )
    file = open_file(path, MAX_BYTES)
    table = find_table(file, expected)
    parts = []
    for rows in read_rows(table, expected):
        ends = {end: rows.codes(end).to_pandas() for end in ("origin", "destination")}
        distances = rows.amounts("distance")
        rows.refuse(
            distances == 0,
            "distance",
            "is a zero distance, at which 1/d is infinite. "
            "Give a positive one, or leave the cell empty if it is unknown.",
        )
        parts.append(pd.DataFrame({**ends, "distance": distances, "row": rows.lines}))
    records = pd.concat(parts, ignore_index=True)
    uncoded = is_missing(records["origin"]) | is_missing(records["destination"])
    records = without_uncoded(records, uncoded, table.label)
    _warn_if_cut_short(records, table.label)
    records = records.dropna(subset="distance")
    if records.empty:
        raise InputError(f"{table.label} has no values in {quote(column)}. {expected.remedy}")
    if is_stata(file):
        # CEPII's spreadsheet has seven digits. Its dta has more, in part noise from float32.
        rounded = Context(prec=7, rounding=ROUND_HALF_UP).create_decimal_from_float
        records["distance"] = [float(rounded(distance)) for distance in records["distance"]]
    records = without_repeats(records, ["origin", "destination"], "distance", table.label)
    _check_directions(records, table.label)
    return records


def _check_directions(records: pd.DataFrame, label: str) -> None:
    back = records.set_axis(["destination", "origin", "back"], axis="columns")
    both = records.merge(back, on=["origin", "destination"])
    clashes = both[both["distance"] - both["back"] > MAX_ASYMMETRY * both["distance"]]
    if len(clashes):
        origin, destination, there, back = clashes.iloc[0]
        raise InputError(
            f"{label} has conflicting distances: {there:g} from {origin} to {destination}, and "
            f"{back:g} back. Make the two agree within {MAX_ASYMMETRY:.0%}, or give only one."
        )


def _warn_if_cut_short(records: pd.DataFrame, label: str) -> None:
    # A table with one direction of each pair and no diagonal lacks exactly one origin.
    lost = set(records["destination"].unique()) - set(records["origin"].unique())
    if len(lost) > 1:
        logger.warning(
            "In %s, %d countries are destinations but never origins. "
            "Check that the file is not cut short.",
            label,
            len(lost),
        )
