"""Which row of a table of links is its header, if any, and which columns hold the two ends."""

import logging
import re
from collections.abc import Collection
from dataclasses import replace

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import are_numbers, are_times, column, is_data
from netrenorm.inputs.networks.column_names import (
    as_number,
    end_columns,
    leave_no_doubt,
    named_column,
)
from netrenorm.inputs.networks.end_evidence import Evidence, Pairs, ends_to_offer
from netrenorm.inputs.networks.hints import UnclearFileError
from netrenorm.inputs.networks.matrix_layout import WIDEST_LIST, why_like_a_matrix
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.comments import konect_layout
from netrenorm.inputs.tables.headers import Expected, Form, key, kinds_of, listing, numbered
from netrenorm.inputs.tables.parts import Part, Table

logger = logging.getLogger(__name__)

ENDS = ("source", "target")
EDGES = Expected(
    "an edge list",
    [Form({"source": "source from", "target": "target to"})],
    "Give a table with a row for each link, and the columns source and target.",
    max_rows=200_000_000,
    informal=True,
)


_RECTANGLE = (
    " If its labelled rows and columns are different nodes, set `two_sided: true` (--two-sided)."
)


def by_names(part: Part, choices: ReadOptions) -> Table | None:
    """The table under a header that names both ends, as the config or as custom does."""
    if given := _given_ends(choices, part.label):
        if any(as_number(name) is not None for name in given.values()):
            return None
        return _under_names(part, {role: str(name) for role, name in given.items()})
    table = part.find(EDGES)
    if table and not _is_among_data(part, table):
        return table
    comments = [re.split(r"[\s,;|]+", line.lstrip("#% \t")) for line in reversed(part.comments)]
    # A title that spans several columns may stand above the header.
    top = part.sample.rows[:2]
    below_title = top[1:] if top and not all(top[0][1:]) and not end_columns(top[0]) else []
    for words in (*comments, *below_title):
        for source, target in end_columns(words)[:1]:
            table = _under_names(part, {"source": words[source], "target": words[target]})
            if table and (table.header in below_title or table.header not in part.sample.rows):
                _check_named(table, [(table.columns["source"], table.columns["target"])])
                return table
    return None


def has_named_ends(part: Part) -> bool:
    return any(end_columns(row) for row in part.sample.rows[:1])


def by_content(part: Part, choices: ReadOptions, known: Collection[str]) -> Table | None:
    """The table that starts with the first full row, or None if that is no list of links."""
    if not part.sample.rows or re.search(r"[\x00-\x08]", "".join(part.sample.rows[0])):
        return None
    first, given = part.sample.rows[0], _given_ends(choices, part.label)
    if not given:
        _check_is_no_other_list(part)
    numbers = [as_number(name, first if part.has_header else ()) for name in given.values()]
    headed = _has_header(part, numbers, known)
    table = _table(part, headed)
    if given:
        chosen = (n if k is None else k + 1 for k, n in zip(numbers, given.values(), strict=True))
        found = [named_column(table.header, name, part.label, "columns") for name in chosen]
        ends = dict(zip(given, found, strict=True))
        if found[: len(found) // 2] == found[len(found) // 2 :]:
            raise InputError(f"`columns` gives one column of {part.label} as both ends.")
    else:
        ends = dict(zip(ENDS, _guess_ends(part, table, headed), strict=True))
    for title in part.sample.titles[:1]:
        count = len(part.sample.titles)
        logger.warning(
            "%s: rows skipped at the top: %d, from %s.", part.label, count, listing(title)
        )
    return replace(table, columns=ends)


def _given_ends(choices: ReadOptions, label: str) -> dict[str, str | int]:
    """The further columns of an id have roles such as "source (part 2)"."""
    source, target = map(choices.id_columns, ENDS)
    if len(source) != len(target):
        raise InputError(
            f"`columns` names only one end of the links in {label}, or more columns for one than "
            "for the other. Give `source` and `target` alike."
        )
    return {
        f"{end} (part {k})" if k > 1 else end: name
        for end in ENDS
        for k, name in enumerate(choices.id_columns(end), 1)
    }


def _table(part: Part, headed: bool) -> Table:
    rows, konect = part.sample.rows, bool(konect_layout(part.comments))
    header = rows[0] if headed else numbered(max(map(len, rows)) if konect else len(rows[0]))
    return part.table(header, headed, Form({}, ragged=konect), {})


def _guess_ends(part: Part, table: Table, headed: bool) -> tuple[int, int]:
    first, *below = part.sample.rows
    if not headed and konect_layout(part.comments):
        return 0, 1
    pairs = end_columns(first) if headed else [(0, 1)]
    if (kinds := set(kinds_of(first)) - {EDGES.what}) and not _lists_flows(first):
        swapped = "Check whether two inputs are swapped in the config."
        cause = f"looks like {min(kinds)}, not {EDGES.what}. {swapped}"
        raise _unclear(table, cause, pairs, guess=False)
    if cause := why_like_a_matrix(part.sample.rows, headed):
        remedy = "A matrix needs the same ids in its first row and its first column, or in neither."
        raise _unclear(table, cause, [], remedy + _RECTANGLE, guess=len(first) <= WIDEST_LIST)
    if not headed:
        _check_first_two(table, part.sample.rows)
    elif not pairs and _two_alike(first, below):
        logger.warning(
            "%s: %s are taken as the two ends of a link, and an id in both as one node.",
            *(part.label, listing(first[-2:])),
        )
        return len(first) - 2, len(first) - 1
    else:
        numbers = all(are_numbers(column(below, k)) for k in range(1, len(first)))
        labelled = numbers and len(set(column(below, 0))) == len(below)
        remedy = "A matrix needs the same ids in its first row and its first column."
        _check_named(table, pairs, (remedy + _RECTANGLE) * labelled)
    return pairs[0]


def _check_named(table: Table, pairs: Pairs, otherwise: str = "") -> None:
    if len(pairs) == 1 and (
        leave_no_doubt(*(table.header[k] for k in pairs[0]))
        or Evidence(table, pairs[0]).supports(*pairs[0], named=True)
    ):
        return
    named = pairs if len(pairs) > 1 else []
    which = "several pairs of columns that could be" if named else "no columns known to be"
    columns = listing(filter(None, table.header))
    cause = f"has {which} the ends of a link: its columns are {columns}."
    raise _unclear(table, cause, named, otherwise)


def _check_first_two(table: Table, rows: list[list[str]]) -> None:
    if not Evidence(table).supports(0, 1, named=False):
        cause = (
            "has no header, and its values do not show that its first two columns are the ends of "
            f"a link: it starts with {listing(rows[0])}."
        )
        raise _unclear(table, cause, [], last=[(0, 1)])
    columns = [column(rows, k) for k in range(len(rows[0]))]
    # Names that hold spaces, in a list that spaces delimit, spill into a third column.
    spilt = len(columns) > 2 and not any(map(are_numbers, columns[:3]))
    if spilt or not all(map(are_times, columns[3:])):
        logger.warning(
            "%s has %d columns and no header. The first two are taken as the ends of a link: if "
            "that is wrong, give their numbers in `columns`.",
            *(table.label, len(columns)),
        )


def _unclear(
    table: Table,
    cause: str,
    named: Pairs,
    otherwise: str = "",
    guess: bool = True,
    last: Pairs = (),
) -> UnclearFileError:
    readings = ends_to_offer(table, named, last) if named or guess else []
    return UnclearFileError(f"{table.label} {cause}", readings, otherwise)


def _check_is_no_other_list(part: Part) -> None:
    """NetworkX writes two kinds of file whose lines start with two cells that are no ends."""
    if any(re.fullmatch(r"# GMT \w{3} \w{3} [\d :]+", line) for line in part.comments[1:2]):
        cause = "is one of NetworkX's adjacency lists"
    elif all(row[0].startswith("(") and ")" not in row[0] for row in part.sample.rows):
        cause = "has tuples as ids, which cannot be told from its cells"
    else:
        return
    raise InputError(f"{part.label} {cause}. Save the graph with `write_graphml`.")


def _has_header(part: Part, numbers: list[int | None], known: Collection[str]) -> bool:
    """`numbers` has the positions of the ends that the config gives, and None for a name."""
    first, *below = part.sample.rows
    if part.has_header or None in numbers or (kinds_of(first) and not numbers):
        return True
    keys = [k for k in numbers if k is not None and 0 <= k < len(first)] or [0, 1]
    data = is_data(first, below, keys, known)
    for pair in end_columns(first)[:1]:
        # The likes of n1 and n2 name nodes as often as they name columns.
        may_be_ids = key(first[pair[0]]).endswith(("1", "a")) and (data or not below)
        return not may_be_ids and not any(first[k] in column(below, m) for k in pair for m in pair)
    if data is None and not numbers:
        as_link, as_header = (
            ends_to_offer(_table(part, headed), [])[:1] for headed in (False, True)
        )
        # Where most ids recur, two that do not are more likely names.
        ids = column(below, 0) + column(below, 1)
        readings = as_header + as_link if 2 * len(set(ids)) < len(ids) else as_link + as_header
        cause = f"{part.label} starts with {listing(first)}, which may be a header or a link."
        raise UnclearFileError(cause, readings)
    return data is False


def _lists_flows(header: list[str]) -> bool:
    """Exports are links like any others, and so are flights with their distance beside them."""
    names = set(map(key, header))
    return "exporter" in names or ("origin" in names and len(header) > 3)


def _two_alike(header: list[str], below: list[list[str]]) -> bool:
    """Just two columns, both of numbers or both of words, after any row numbers of pandas or R."""
    start = int(not header[0] and are_numbers(column(below, 0)))
    return len(header) == start + 2 and (
        are_numbers(column(below, start)) == are_numbers(column(below, start + 1))
    )


def _under_names(part: Part, names: dict[str, str]) -> Table | None:
    """One column, such as the state, may be a part of both ends."""
    keys = [key(name) for name in names.values()]
    if keys[: len(keys) // 2] == keys[len(keys) // 2 :]:
        return None
    table = part.find(replace(EDGES, forms=[Form({name: name for name in keys})]))
    return table and replace(table, columns={r: table.columns[key(n)] for r, n in names.items()})


def _is_among_data(part: Part, table: Table) -> bool:
    """In a list of words, "from" and "to" may be two nodes."""
    rows = part.sample.rows
    if table.header not in rows[1:] or rows[0] == table.header:
        return False
    names = {table.header[table.columns[end]] for end in ENDS}
    if any(names.intersection(row) for row in rows if row != table.header):
        return True
    skipped = sum(len(row) == len(table.header) for row in rows[: rows.index(table.header)])
    if skipped > 2:
        logger.warning("%s: rows above the header, skipped as titles: %d.", part.label, skipped)
    return False
