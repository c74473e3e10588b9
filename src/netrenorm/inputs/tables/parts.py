"""The places in a file where a table may be: its text, each sheet, or each member of an archive."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from netrenorm.errors import InputError
from netrenorm.inputs.tables import dialect, packing
from netrenorm.inputs.tables.code_pages import decode
from netrenorm.inputs.tables.comments import is_comment, konect_layout, leading_comments
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import File, archive_members, too_deep
from netrenorm.inputs.tables.headers import MAX_TITLE_ROWS, Expected, Form, listing, quote
from netrenorm.inputs.tables.sheets import Grid, SheetTable, as_text, find_in_sheet, read_sheets
from netrenorm.inputs.tables.text import with_code_page
from netrenorm.inputs.tables.typed import TypedTable, read_parquet

Table = DelimitedTable | SheetTable | TypedTable

MAX_MEMBERS = 100
_SAMPLE_CELLS = 200_000
_TABLE = re.compile(r"(?i)\.(csv|tsv|txt|xlsx?|ods|dta|parquet)(\.(gz|bz2|xz|zst))?$")
_NO_DATA = re.compile(
    r"(?i)^(readme|licen[cs]e|citation|meta\.|\[Content_Types)|Metadata"
    r"|\.(html?|md|rst|pdf|docx?|png|jpe?g|gif|svg|bib|py|r|m|sh|ipynb|json)$"
)


@dataclass(frozen=True)
class Sample:
    """The first `rows` of a table whose header is not known, and what stands above them."""

    rows: list[list[str]]
    places: list[int]  # of each row, among the lines of the file
    comments: list[str] = field(default_factory=list)
    titles: list[list[str]] = field(default_factory=list)

    @classmethod
    def of(cls, numbered: dict[int, list[str]], comments: list[str]) -> "Sample":
        places = [place for place, row in numbered.items() if any(row)]
        rows = [numbered[place] for place in places]
        width = max((k + 1 for row in rows for k, cell in enumerate(row) if cell), default=0)
        rows = [row[:width] for row in rows]
        # KONECT has no titles, and may leave out a weight.
        usual = 0 if konect_layout(comments) else dialect.usual_width(rows)
        full = (k for k, row in enumerate(rows) if len(row) >= usual and sum(map(bool, row)) > 1)
        start = next(full, len(rows))
        if 0 < start < len(rows) and _lacks_corner(rows[start - 1], rows[start:]):
            start -= 1
            rows[start] = ["", *rows[start]]
        elif 0 < start < len(rows) and _is_short_link(rows[start - 1], rows[start:]):
            start -= 1
        return cls(rows[start:], places[start:], comments, rows[:start])


@dataclass
class TextPart:
    file: File
    has_header = None

    @property
    def label(self) -> str:
        return str(self.file)

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def title(self) -> str:
        return self.file.title

    @cached_property
    def lines(self) -> list[bytes]:
        return dialect.first_lines(self.file)

    @cached_property
    def delimiter(self) -> str:
        body = dialect.data_lines(self.lines[leading_comments(self.lines) :])
        guess = dialect.guess_delimiter(body)
        return " " if guess == "\t" and konect_layout(self.comments) else guess

    @cached_property
    def comments(self) -> list[str]:
        top = self.lines[: leading_comments(self.lines)]
        notes = [*top, *filter(is_comment, self.lines[len(top) : len(top) + 10])]
        return [decode(line).strip() for line in notes if line.strip()]

    @cached_property
    def sample(self) -> Sample:
        body = islice(enumerate(self.lines), leading_comments(self.lines), None)
        rows = {k: dialect.split(line, self.delimiter) for k, line in body if not is_comment(line)}
        if self.odd_line is not None:
            rows[self.odd_line] = dialect.split(self.lines[self.odd_line], " ")
        return Sample.of(rows, self.comments)

    @cached_property
    def odd_line(self) -> int | None:
        """The place of a first link that has spaces where the other rows have their delimiter."""
        start = leading_comments(self.lines)
        lines = dialect.data_lines(self.lines[start:])
        if len(lines) < 3 or self.delimiter == " ":
            return None
        first, *below = (dialect.split(line, self.delimiter) for line in lines)
        words = dialect.split(lines[0], " ")
        fits = sum(map(bool, first)) < len(words) == dialect.usual_width(below)
        whole = len(self.lines) <= MAX_TITLE_ROWS
        return start if fits and _is_spaced_link(words, below, whole) else None

    def possible_headers(self) -> list[list[str]]:
        return [row for _, _, row in dialect.candidate_rows(self.lines[:50])]

    def find(self, expected: Expected) -> Table | None:
        return dialect.find_delimited(self.file, self.lines, expected)

    def table(self, header: list[str], headed: bool, form: Form, columns: dict[str, int]) -> Table:
        """The table that the sample starts. If `headed`, the sample's first row is its header."""
        start = self.sample.places[0] + headed
        table = dialect.table_below(
            self.file, self.lines, start, self.delimiter, header, form, columns, informal=True
        )
        return replace(table, spaced_start=start == self.odd_line)


@dataclass
class SheetPart:
    label: str
    name: str
    title: str
    grid: Grid
    has_header = None
    comments = ()

    @cached_property
    def margin(self) -> int:
        rows = [row for row in map(as_text, self.grid[:MAX_TITLE_ROWS]) if any(row)]
        return min((next(k for k, cell in enumerate(row) if cell) for row in rows), default=0)

    @cached_property
    def sample(self) -> Sample:
        rows = (as_text(row[self.margin :]) for row in self.grid[:MAX_TITLE_ROWS])
        return Sample.of(dict(enumerate(rows)), [])

    def possible_headers(self) -> list[list[str]]:
        return list(map(as_text, self.grid[:50]))

    def find(self, expected: Expected) -> Table | None:
        return find_in_sheet(self.label, self.grid, expected)

    def table(self, header: list[str], headed: bool, form: Form, columns: dict[str, int]) -> Table:
        start = self.sample.places[0] + headed
        body = [row[self.margin :] for row in self.grid[start:]]
        return SheetTable(self.label, form, columns, header, [], body, start + 1)


@dataclass
class TypedPart:
    whole: TypedTable
    name: str
    title: str
    has_header = True
    comments = ()

    def __str__(self) -> str:
        return self.label

    @property
    def label(self) -> str:
        return self.whole.label

    @cached_property
    def sample(self) -> Sample:
        rows, most = [self.whole.header], min(1000, 2 + _SAMPLE_CELLS // len(self.whole.header))
        for batch in islice(self.whole.batches(), 1):
            rows += map(list, zip(*batch.cells[:most].to_pydict().values(), strict=True))
        return Sample(rows, list(range(len(rows))))

    def possible_headers(self) -> list[list[str]]:
        return [self.whole.header]

    def find(self, expected: Expected) -> Table | None:
        found = expected.match(self.whole.header, self.label)
        return found and self.table(self.whole.header, True, *found)

    def table(self, header: list[str], headed: bool, form: Form, columns: dict[str, int]) -> Table:
        return replace(self.whole, header=header, form=form, columns=columns)


# Its `title` is what the key `sheet` calls it.
Part = TextPart | SheetPart | TypedPart
# Where a table is: in a file, or in memory already.
TableInput = str | Path | TypedPart


def data_files(file: File, what: str, tables_first: bool = True) -> list[File]:
    """`file` itself or, if it is an archive, those of its members that may be `what`."""
    members = archive_members(file)
    if members is None:
        return [file]
    data = [member for member in members if not _NO_DATA.search(member.name)]
    tables = [member for member in data or members if _TABLE.search(member.name)]
    data = tables if tables and (tables_first or not data) else data
    if not data and not tables_first:
        data = [member for member in members if member.name.lower().endswith(".json")]
    if not 0 < len(data) <= MAX_MEMBERS:
        content = listing((member.name for member in members), 5) or "nothing"
        raise InputError(
            f"{file} holds {content}, where 1 to {MAX_MEMBERS} tables are expected. "
            f"Unpack it and name the file that is {what}."
        )
    return data


def parts_of(file: File) -> Iterator[Part]:
    head = file.head()
    if packing.is_compressed(head) or packing.is_tar(head):
        raise too_deep(file)
    if head.startswith((b"\x93NUMPY", b"MATLAB 5.0")):
        raise InputError(f"{file} holds arrays, which can only be `edges`. Save it as CSV.")
    if typed := read_parquet(file):
        yield TypedPart(typed, file.name, file.title)
    elif (sheets := read_sheets(file)) is not None:
        for name, grid in sheets.items():
            label = f"{file}, sheet {quote(name)}" if len(sheets) > 1 else str(file)
            title = "/".join(filter(None, [file.title, name]))
            yield SheetPart(label, name if len(sheets) > 1 else file.name, title, grid)
    else:
        yield TextPart(with_code_page(file))


def _lacks_corner(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """R's `write.table` gives the rows' names no cell in the header."""
    names = [other[0] for other in below]
    if len(row) < 2 or len(row) != len(below[0]) - 1 or len(set(names)) < len(names):
        return False
    return names[0] in (row[0], row[0].removeprefix("X")) or (
        names[0] == "1" and not row[0].isdecimal()
    )


def _is_short_link(row: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """A link that lacks its weight is no title, unlike the numbers of nodes and of links."""
    counts = row[-1].isdecimal() and len(row[-1]) < 12 and int(row[-1]) >= len(below)
    ids = {cell for other in below for cell in other[:2]}
    return sum(map(bool, row)) > 1 and not counts and not ids.isdisjoint(filter(None, row[:2]))


def _is_spaced_link(words: Sequence[str], below: Sequence[Sequence[str]], whole: bool) -> bool:
    """Neither a title nor the numbers of nodes and of links. `below` may be the `whole` table."""
    ids = {cell for row in below for cell in row[:2]}
    if not all(word.isdecimal() and len(word) < 19 for word in words[:2]):
        return not ids.isdisjoint(words[:2])
    nodes, links = int(words[0]), int(words[-1]) if words[-1].isdecimal() else 0
    if whole:
        return links != len(below) and any(map(str.isdecimal, ids))
    return words[0] in ids or not (links >= len(below) and nodes >= len(ids))
