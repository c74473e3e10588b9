"""Whether a table is a matrix, and where its labels stand."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from netrenorm.inputs.networks.cells import are_numbers, column, is_number, joined
from netrenorm.inputs.networks.column_names import end_columns
from netrenorm.inputs.tables.comments import konect_layout
from netrenorm.inputs.tables.headers import listing
from netrenorm.inputs.tables.notation import MISSING
from netrenorm.inputs.tables.parts import Part
from netrenorm.inputs.tables.rows import compose

WIDEST_LIST = 8  # columns of numbers, past which a table with no header is a matrix
_FULL_SAMPLE = 200  # rows, past which a sample may stop before its table does
_OECD_ROWS = ("TTL_", "DOM_", "IMP_")

Grid = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Layout:
    """`labels` are the columns that label the rows, and `heads` the other columns' labels.

    The first `top` rows hold no cells. `prefixes` set the rows' labels apart from the columns'.
    """

    labels: list[int]
    heads: dict[int, str]
    top: int = 1
    prefixes: tuple[str, str] | None = None
    grouping: str = ""  # what the first of two labels is called
    two_sided: bool = False  # the rows and the columns are different nodes


def find_layout(part: Part, two_sided: bool | None = False) -> Layout | None:
    rows = part.sample.rows
    if len(rows) < 3 or len(rows[0]) < 3 or konect_layout(part.comments):
        return None
    if two_sided and (layout := _two_sides(rows)):
        return layout
    return _two_labels(rows) or _one_label(rows) or _no_labels(rows)


def as_in_rows(
    heads: Sequence[str], labels: Sequence[str], prefixes: tuple[str, str] | None = None
) -> list[str]:
    """The columns' labels, spelt as the rows'. R makes 11-A into the variable's name X11.A."""
    spelt = {re.sub(r"^(?=\d)", "X", re.sub(r"[^\w.]", ".", label)): label for label in labels}
    own = set(labels)
    if not prefixes:
        return [head if head in own else spelt.get(head, head) for head in heads]
    row, start = prefixes
    spelt = {(start + n.removeprefix(row)).lower(): n for n in labels if n.startswith(row)}
    return [head if head in own else spelt.get(head.lower(), head) for head in heads]


def why_like_a_matrix(rows: Grid, headed: bool) -> str:
    """For a table that is no matrix that can be read, and yet is unlikely to list links."""
    first, *below = rows
    if not headed:
        width = len(first)
        square = len(rows) == width > 2 and (width > 3 or _is_adjacency(rows))
        numbers = all(are_numbers(column(rows, k)) for k in range(width))
        like = numbers and (square or width > WIDEST_LIST)
        return "looks like a matrix without labels, but may have some or list links." * like
    if _lacks_row_labels(first, below) or _is_incidence(first, below):
        names = listing(filter(None, first), 4)
        return f"looks like a matrix whose rows lack the labels of its columns, {names}."
    return ""


def _two_sides(rows: Grid) -> Layout | None:
    """A narrow one differs from a list of links in that most of its columns have empty cells."""
    header, *below = rows
    at = len(header) - 1 if header[0] and not header[-1] else 0
    labels = column(below, at)
    heads = {k: compose(name) for k, name in enumerate(header) if k != at and name}
    if is_number(header[at]) or 10 * len(set(labels)) < 9 * len(labels):
        return None
    if all(map(is_number, labels)) and any(re.search(r"\.\d{5}", label) for label in labels):
        return None  # amounts, so the rows have no labels
    columns = [column(below, k) for k in heads]
    cells = {cell.lower() for own in columns for cell in own[:50]} - {"x", "true", "false"}
    gaps = sum(any(re.fullmatch(r"(?i)[0.,-]*|false|NA", cell) for cell in own) for own in columns)
    if (cells - {""} and not are_numbers([*cells])) or (
        len(heads) <= WIDEST_LIST and 2 * gaps <= len(heads)
    ):
        return None
    return Layout([at], heads, two_sided=True)


def _one_label(rows: Grid) -> Layout | None:
    """The rows have distinct labels, most of which head a column too."""
    header, *below = rows
    at = _label_column(header, below)
    labels, heads = column(below, at), [name for k, name in enumerate(header) if k != at]
    for prefixes in (None, _prefixes(labels, heads)):
        shared = set(labels) & set(as_in_rows(heads, labels, prefixes))
        if len(shared) >= 2 and 2 * len(shared) > min(len(labels), len(heads)):
            break
    else:
        return None
    # The first link of a list that has no header would pass for a row of labels.
    if is_number(header[at]) and (at or all(map(is_number, shared))):
        return None
    # pandas numbers both the rows and the columns of a list that has no names.
    if len(heads) < min(4, len(labels)) and heads == labels[: len(heads)] == [*"012"][: len(heads)]:
        return None
    cells = [cell for row in below[:50] for k, cell in enumerate(row) if k != at and cell]
    words = any(cell in shared and not is_number(cell) for cell in cells)
    if words or 2 * len(set(labels)) <= len(labels) or (prefixes and not are_numbers(cells)):
        return None
    named = {k: compose(name) for k, name in enumerate(header) if k != at and name}
    return Layout([at], named, prefixes=prefixes)


def _label_column(header: Sequence[str], below: Grid) -> int:
    """Names or row numbers may stand before the labels, and Parquet keeps pandas' index last."""
    last = len(header) - 1
    usual = last if header[0] and not header[-1] else 0

    def shared(at: int) -> int:
        labels = set(column(below, at)) & set(header) - {"", header[at]}
        return len(labels) if at == usual or not is_number(header[at]) else 0

    return max((usual, 1, last), key=shared)


def _prefixes(labels: Sequence[str], heads: Sequence[str]) -> tuple[str, str] | None:
    """What stands before the codes that most rows and columns have in common.

    >>> _prefixes(["TTL_01", "TTL_02"], ["D02", "D01"]), _prefixes(["P1", "P2"], ["E1", "E2"])
    (('TTL_', 'D'), None)
    """
    candidates = {}
    for label, head in product(labels[:3], [*heads[:5], *heads[-5:]]):
        code = next(label[k:] for k in range(len(label) + 1) if head.endswith(label[k:]))
        row, start = label.removesuffix(code), head.removesuffix(code)
        own = {name.removeprefix(row) for name in labels if name.startswith(row)}
        if code and (row, start) not in candidates:
            candidates[row, start] = own & {n[len(start) :] for n in heads if n.startswith(start)}
    if not candidates:
        return None
    best = max(candidates, key=lambda prefixes: len(candidates[prefixes]))
    # R names the sides of a bare matrix 1, 2 and V1, V2. Other counts are two kinds of node.
    from_r = best == ("", "V") and len(labels) > 3 and _may_be_square(labels, len(heads))
    numbers = {re.sub(r"^\D*0*(?=\d)", "", code) for code in candidates[best]}
    counts = numbers <= set(map(str, range(len(numbers) + 1)))
    return None if counts and best[0] not in _OECD_ROWS and not from_r else best


def _two_labels(rows: Grid) -> Layout | None:
    """pandas, and so pymrio, may name the levels in a third row, and merges cells in a workbook."""
    first, second, third = rows[:3]
    top = 2 if any(third[2:]) else 3
    below = [row for row in rows[top:] if len(row) > 2]
    if len(first) != len(second) or not any(second[2:]) or len(below) < 2:
        return None
    if len(set(filled_down(first[2:]))) == len(first) - 2:
        return None  # the first labels group nothing, so the second row holds cells
    outer = filled_down(column(below, 0))
    heads = [joined(pair) for pair in zip(filled_down(first[2:]), second[2:], strict=True)]
    labels = [joined(pair) for pair in zip(outer, column(below, 1), strict=True)]
    shared = set(labels) & set(heads)
    if len(set(labels)) < len(labels) or 2 * len(shared) <= max(2, min(len(labels), len(heads))):
        return None
    if is_number(first[0]) or not are_numbers([cell for row in below[:20] for cell in row[2:]]):
        return None
    name = (third[0] if top == 3 else "") or first[0] or first[1] or "group"
    return Layout([0, 1], dict(enumerate(map(compose, heads), 2)), top, grouping=name)


def filled_down(labels: Sequence[str]) -> list[str]:
    filled: list[str] = []
    for label in labels:
        filled.append(label or "".join(filled[-1:]))
    return filled


def _no_labels(rows: Grid) -> Layout | None:
    width = len(rows[0])
    counting = [str(k) for k in range(width)]
    top = int(rows[0] == counting and len(rows) != width)  # pandas' names for the columns
    body = rows[top:]
    if not _may_be_square(body, width) or any(len(row) != width for row in body):
        return None
    # Numbered labels, around a corner that is a number too.
    if rows[0][: len(rows)] == column(rows, 0) and len(set(rows[0][1:])) == width - 1 > 2:
        return None
    cells = [cell for row in body[:20] for cell in row]
    if not all(cell in MISSING or are_numbers([cell]) for cell in body[0]) or not are_numbers(
        cells
    ):
        return None
    if width <= WIDEST_LIST and not _is_adjacency(body):
        return None
    return Layout([], dict(enumerate(counting)), top)


def _may_be_square(rows: Sequence[object], width: int) -> bool:
    """A sample ends at 1,000 lines or at a megabyte, which is few rows of a wide table."""
    return len(rows) == width or width > max(len(rows), _FULL_SAMPLE)


def _is_adjacency(rows: Grid) -> bool:
    """A few rows that are as many as their columns may also be links."""
    binary = {cell for row in rows for cell in row} <= {"0", "1"}
    symmetric = len(rows) > 3 and all(list(row) == column(rows, k) for k, row in enumerate(rows))
    fractions = any(re.search(r"\.\d*[1-9]", cell) for cell in column(rows, 0))
    return binary or symmetric or (fractions and len(rows) > 3) or not any(_diagonal(rows))


def _lacks_row_labels(header: Sequence[str], below: Grid) -> bool:
    """Among a matrix's labels, a and b or V1 and V2 would pass for the two ends."""
    rows = [row[not header[0] :] for row in below]
    width = len(header) - (not header[0])
    if width < 3 or len(rows) != min(width, max(len(rows), _FULL_SAMPLE)):
        return False
    cells = [cell for row in rows[:20] for cell in row]
    return are_numbers(cells) and (width > WIDEST_LIST or not any(_diagonal(rows)))


def _is_incidence(header: Sequence[str], below: Grid) -> bool:
    """Beside the rows' names, E1 and E2 of a two-sided table hold ticks or counts, and no ids."""
    if len(header) < 4 or len(below) < 3 or end_columns(header) != [(1, 2)]:
        return False
    cells = [cell for row in below[:50] for cell in row[1:]]
    series = len(header) > WIDEST_LIST and header[3] == header[1][:-1] + "3"
    return set(cells) <= {"0", "1", ""} or (series and are_numbers(cells))


def _diagonal(rows: Grid) -> list[str]:
    """Its cells that are neither zero nor missing."""
    cells = ("".join(row[k : k + 1]) for k, row in enumerate(rows))
    return [c for c in cells if c not in MISSING and not re.fullmatch(r"[0.,]+([eE].*)?", c)]
