"""Where the table in a text file starts, and what sets its cells apart."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing

from netrenorm.inputs.tables import comments
from netrenorm.inputs.tables.code_pages import decode
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import MB, File
from netrenorm.inputs.tables.headers import MAX_TITLE_ROWS, Expected, Form, numbered
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.rows import PADDING
from netrenorm.inputs.tables.text import row_blocks

_MARK = re.compile(r"^[#%]+ *(?=[^,;|\t ])")


def first_lines(file: File) -> list[bytes]:
    with closing(row_blocks(file, MB)) as blocks:
        start = next(blocks, b"")
        # A title with a lone quotation mark ends the first block early.
        if len(start) < MB // 2:
            start += next(blocks, b"")
    return start.splitlines(keepends=True)[: MAX_TITLE_ROWS + 1]


def candidate_rows(lines: list[bytes]) -> Iterator[tuple[int, str, list[str]]]:
    """Each line, split at each delimiter that it holds."""
    for number, line in enumerate(lines):
        for delimiter in ",;\t|":
            if delimiter.encode() in line:
                yield number, delimiter, _names(line, delimiter)
    # Titles and notes have spaces too, so those delimit only a header with just comments above it.
    for number, line in enumerate(lines):
        if line.strip():
            yield number, " ", _names(line, " ")
            if not line.startswith(comments.MARKS):
                return


def find_delimited(file: File, lines: list[bytes], expected: Expected) -> DelimitedTable | None:
    """The delimiter is the one that splits some line into a header that is expected."""
    for number, delimiter, header in candidate_rows(lines):
        if (found := expected.match(header, str(file))) is None:
            continue
        while not header[-1]:
            header.pop()
        below = data_lines(lines[number + 1 :])[:20]
        if expected.informal and below and _MARK.match(decode(lines[number])):
            ends = sorted(found[1][column] for column in found[0].required)
            used = guess_delimiter(below)
            width = usual_width([split(line, used) for line in below])
            if not _comment_is_header(header, ends, width, delimiter == " "):
                continue
            delimiter, header = used, header + numbered(width)[len(header) :]
        elif _has_row_names(below, delimiter, len(header)) or (
            expected.informal and _has_row_numbers(lines[number + 1 :], delimiter, len(header))
        ):
            header.insert(0, "")
        if found := expected.match(header, str(file)):
            return table_below(
                file, lines, number + 1, delimiter, header, *found, expected.informal
            )
    return None


def table_below(
    file: File,
    lines: list[bytes],
    start: int,
    delimiter: str,
    header: list[str],
    form: Form,
    columns: dict[str, int],
    informal: bool,
) -> DelimitedTable:
    """The table whose rows follow the first `start` lines."""
    below = data_lines(lines[start:])
    return DelimitedTable(
        file,
        form,
        columns,
        header=header,
        titles=[_names(line, delimiter) for line in lines[: max(0, start - 1)]],
        delimiter=delimiter,
        notation=Notation(assume_point=delimiter == ","),
        offset=sum(map(len, lines[:start])),
        first_line=start + 1,
        spare=max(0, len(split(below[0], delimiter)) - len(header)) if below else 0,
        informal=informal,
        backslashes=start > 0 and lines[start - 1].startswith((b"# index, ", b"# source, ")),
    )


def data_lines(lines: Sequence[bytes]) -> list[bytes]:
    return [line for line in lines if line.strip() and not comments.is_comment(line)]


def guess_delimiter(lines: Sequence[bytes]) -> str:
    """The one that gives the most lines the same number of cells.

    >>> [guess_delimiter([line]) for line in (b"Le Mans,Aix en Provence", b"a;b;0,5", b"1 2 0,5")]
    [',', ';', ' ']
    """

    def merit(delimiter: str) -> tuple[float, float]:
        rows = [split(line, delimiter) for line in lines[:100]]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        spaced = sum(
            bool(row and re.fullmatch(r"\d+\s+\d+|\S+\s+\S+\s+\d+", row[0])) for row in rows
        )
        if not widths or (spaced == len(rows) and all(row[-1].isdecimal() for row in rows)):
            return 0, 0
        # Names have spaces too, so those win only where no other mark is on most lines.
        return delimiter != " " and 2 * widths.total() > len(rows), max(widths.values())

    return max("\t;|, ", key=merit)


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    widths = Counter(len(row) for row in rows)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def split(line: bytes, delimiter: str) -> list[str]:
    plain = comments.single_spaced if delimiter == " " else comments.without_attributes
    text = decode(plain(line)).strip("\r\n\ufeff")
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip(PADDING) for cell in cells]


def _names(line: bytes, delimiter: str) -> list[str]:
    return split(_MARK.sub("", decode(line).lstrip("\ufeff")).encode(), delimiter)


def _comment_is_header(words: list[str], ends: list[int], width: int, spaced: bool) -> bool:
    """A sentence such as "from author to paper" has the right words too."""
    if len(words) < width:
        return ends == list(range(len(ends)))
    return len(words) == width and not (spaced and ends and ends[-1] - ends[0] >= len(ends))


def _has_row_names(lines: list[bytes], delimiter: str, width: int) -> bool:
    """R's `write.table` starts each row with a quoted name, for which the header has no cell."""
    rows = [split(line, delimiter) for line in lines if line.startswith(b'"')]
    fitting = {row[0] for row in rows if len(row) == width + 1 and row[-1]}
    return 0 < len(fitting) == len(lines)


def _has_row_numbers(lines: list[bytes], delimiter: str, width: int) -> bool:
    """With `quote = FALSE`, those names show only by rising, and by being no ids."""
    rows = [
        split(line.rstrip(b"\r\n" + delimiter.encode()), delimiter) for line in data_lines(lines)
    ]
    if len(rows) < 2 or not all(len(row) == width + 1 and row[0].isdecimal() for row in rows):
        return False
    numbers = [(len(row[0]), row[0]) for row in rows]
    first, second, third = ({row[k] for row in rows} for k in range(3))
    words = not any(map(str.isdecimal, second))
    shares = len(second & third) / len(second | third) > len(first & second) / len(first | second)
    return numbers == sorted(set(numbers)) and (words or shares)
