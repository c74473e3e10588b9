"""Which row of a table of links is its header, if any, and which columns hold the two ends."""

import logging
import re
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

from netrenorm.errors import InputError
from netrenorm.inputs.networks.cells import are_numbers, are_times, column, is_data
from netrenorm.inputs.networks.column_names import (
    as_number,
    end_columns,
    how_to_name,
    named_column,
)
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.tables.comments import konect_layout
from netrenorm.inputs.tables.headers import Expected, Form, key, kinds_of, listing, numbered
from netrenorm.inputs.tables.parts import Part, Table

logger = logging.getLogger(__name__)

ENDS = ("source", "target")
_REMEDY = f"Name the two ends of a link with {how_to_name(source='NAME', target='NAME')}."
EDGES = Expected(
    "an edge list",
    [Form({"source": "source from", "target": "target to"})],
    _REMEDY,
    max_rows=200_000_000,
    informal=True,
)
_WIDEST_WITHOUT_HEADER = 8
_FULL_SAMPLE = 200  # rows, past which a sample may stop before its table does


def by_names(part: Part, choices: ReadOptions) -> Table | None:
    """The table under a header that names both ends, as the config or as custom does."""
    given = [choices.columns.get(end) for end in ENDS]
    if any(given):
        if not all(isinstance(name, str) and as_number(name) is None for name in given):
            return None
        return _under_names(part, *map(str, given))
    table = part.find(EDGES)
    if table and not _is_among_data(part, table):
        return table
    comments = [re.split(r"[\s,;|]+", line.lstrip("#% \t")) for line in reversed(part.comments)]
    # A title that spans several columns may stand above the header.
    top = part.sample.rows[:2]
    below_title = top[1:] if top and not all(top[0][1:]) and not end_columns(top[0]) else []
    for words in (*comments, *below_title):
        for source, target in end_columns(words)[:1]:
            table = _under_names(part, words[source], words[target])
            if table and (table.header in below_title or table.header not in part.sample.rows):
                return table
    return None


def has_named_ends(part: Part) -> bool:
    return any(end_columns(row) for row in part.sample.rows[:1])


def by_content(part: Part, choices: ReadOptions, known: Collection[str]) -> Table | None:
    """The table that starts with the first full row, or None if that is no list of links."""
    if not part.sample.rows:
        return None
    first = part.sample.rows[0]
    konect = bool(konect_layout(part.comments))
    given = [choices.columns.get(end) for end in ENDS]
    if any(given) and not all(given):
        raise InputError(f"`columns` names only one end of the links in {part.label}. {_REMEDY}")
    other_input = set(kinds_of(first)) - {EDGES.what} and not _lists_flows(first)
    if re.search(r"[\x00-\x08]", "".join(first)) or (other_input and not any(given)):
        return None

    if not any(given):
        _check_is_no_other_list(part)

    numbers = [as_number(name, first if part.has_header else ()) for name in given if name]
    headed = _has_header(part, numbers, known)
    header = (
        first if headed else numbered(max(map(len, part.sample.rows)) if konect else len(first))
    )
    if numbers:
        chosen = [k + 1 if k is not None else n for k, n in zip(numbers, given, strict=True)]
        ends = [named_column(header, name or "", part.label, "columns") for name in chosen]
    elif headed:
        ends = _named_ends(part)
    else:
        ends = [0, 1]
        if not konect:
            _check_first_two_are_ends(part)
    if ends[0] == ends[1]:
        raise InputError(f"`columns` gives one column of {part.label} as both ends. {_REMEDY}")
    for title in part.sample.titles[:1]:
        count = len(part.sample.titles)
        logger.warning(
            "%s: rows skipped at the top: %d, from %s.", part.label, count, listing(title)
        )
    return part.table(header, headed, Form({}, ragged=konect), dict(zip(ENDS, ends, strict=True)))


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
    if part.has_header or None in numbers:
        return True
    keys = [k for k in numbers if k is not None and 0 <= k < len(first)] or [0, 1]
    data = is_data(first, below, keys, known)
    for pair in end_columns(first)[:1]:
        # The likes of n1 and n2 name nodes as often as they name columns.
        may_be_ids = key(first[pair[0]]).endswith(("1", "a")) and (data or not below)
        return not may_be_ids and not any(first[k] in column(below, m) for k in pair for m in pair)
    if data is None and not numbers:
        raise InputError(
            f"{part.label} starts with {listing(first)}, which may be a header or a link. "
            f"{_REMEDY} If it has no header, give their numbers: source=1 target=2."
        )
    return data is False


def _named_ends(part: Part) -> list[int]:
    header, *below = part.sample.rows
    pairs = end_columns(header)
    if _lacks_row_labels(header, below) or _is_incidence(header, below, pairs):
        raise InputError(
            f"{part.label} looks like a matrix whose rows lack the labels of its columns, "
            f"{listing(filter(None, header), 4)}. Add those as its first column or, if it lists "
            f"links, set {how_to_name(source='NAME', target='NAME')}."
        )
    if len(pairs) == 1:
        return list(pairs[0])
    if not pairs and _two_alike(header, below):
        logger.warning(
            "%s: %s are taken as the two ends of a link, and an id in both as one node.",
            *(part.label, listing(header[-2:])),
        )
        return [len(header) - 2, len(header) - 1]
    cause = "several pairs of columns that could be" if pairs else "no columns known to be"
    matrix = " A matrix needs the same ids in its first row and its first column."
    raise InputError(
        f"{part.label} has {cause} the ends of a link: its columns are "
        f"{listing(filter(None, header))}. {_REMEDY}"
        + matrix
        * all(are_numbers(column(below, k)) for k in range(1, len(header)))
    )


def _lacks_row_labels(header: list[str], below: list[list[str]]) -> bool:
    """Among a matrix's labels, a and b or V1 and V2 would pass for the two ends."""
    rows = [row[not header[0] :] for row in below]
    width = len(header) - (not header[0])
    if width < 3 or len(rows) != min(width, max(len(rows), _FULL_SAMPLE)):
        return False
    cells = [cell for row in rows[:20] for cell in row]
    return are_numbers(cells) and (width > _WIDEST_WITHOUT_HEADER or not any(_diagonal(rows)))


def _is_incidence(header: list[str], below: list[list[str]], pairs: list[tuple[int, int]]) -> bool:
    """Beside the rows' names, E1 and E2 of a two-sided table hold ticks or counts, and no ids."""
    if len(header) < 4 or len(below) < 3 or pairs != [(1, 2)]:
        return False
    cells = [cell for row in below[:50] for cell in row[1:]]
    series = len(header) > _WIDEST_WITHOUT_HEADER and header[3] == header[1][:-1] + "3"
    return set(cells) <= {"0", "1", ""} or (series and are_numbers(cells))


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


def _under_names(part: Part, source: str, target: str) -> Table | None:
    return part.find(replace(EDGES, forms=[Form({"source": key(source), "target": key(target)})]))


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


def _check_first_two_are_ends(part: Part) -> None:
    rows = part.sample.rows
    width = len(rows[0])
    columns = [column(rows, k) for k in range(width)]
    binary = {cell for row in rows for cell in row} <= {"0", "1"}
    square = len(rows) == width > 2 and (width > 3 or binary or not any(_diagonal(rows)))
    if (square or width > _WIDEST_WITHOUT_HEADER) and all(map(are_numbers, columns)):
        raise InputError(
            f"{part.label} looks like a matrix without labels. Add the nodes' ids as its first "
            f"row and column or, if it lists links, set {how_to_name(source=1, target=2)}."
        )

    def overlap(pair: tuple[int, int]) -> float:
        a, b = (set(columns[k]) for k in pair)
        return len(a & b) / len(a | b) if len(a & b) > 2 else 0

    best = max(map(overlap, combinations(range(min(width, 6)), 2)))
    unexplained = not all(map(are_times, columns[3:]))
    odd = width > 2 and (
        are_times(columns[0]) > are_times(columns[1])
        or not any(map(key, columns[1]))
        or (unexplained and best > overlap((0, 1)))
        or (best > 0.3 and best > 5 * overlap((0, 1)) and not set(columns[0]) & set(columns[1]))
    )
    if odd or any(re.fullmatch(r"\d*\.\d*[1-9]\d*", cell) for cell in columns[0] + columns[1]):
        raise InputError(
            f"{part.label} has no header, and its first two columns do not look like the ends of "
            f"a link: it starts with {listing(rows[0])}. Give their numbers, such as "
            f"{how_to_name(source=2, target=3)}."
        )
    # Names that hold spaces, in a list that spaces delimit, spill into a third column.
    if unexplained or (width > 2 and not any(map(are_numbers, columns[:3]))):
        logger.warning(
            "%s has %d columns and no header. The first two are taken as the ends of a link: if "
            "that is wrong, give their numbers in `columns`.",
            *(part.label, width),
        )


def _diagonal(rows: list[list[str]]) -> list[str]:
    """Its cells, of which a zero is empty."""
    return ["".join(row[k : k + 1]).strip("0.") for k, row in enumerate(rows)]
