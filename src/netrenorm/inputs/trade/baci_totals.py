"""BACI's product rows, added up by pair of countries in constant memory."""

import logging
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from netrenorm.errors import InputError
from netrenorm.inputs.tables.delimited import DelimitedTable
from netrenorm.inputs.tables.files import MB
from netrenorm.inputs.tables.notation import LARGEST
from netrenorm.inputs.tables.reader import Table, check_end
from netrenorm.inputs.tables.rows import Rows
from netrenorm.inputs.tables.text import count_lines
from netrenorm.inputs.trade.gdp_years import describe_years
from netrenorm.records.progress import progress

logger = logging.getLogger(__name__)

MAX_COUNTRIES = 1000
_CODES = 10_000  # a country's number is below this
_BLOCK = MB
# More would only wait for the one thread that inflates.
_MAX_THREADS = 4
# Arrow reads a smaller file in less time than Numba takes to load.
_WORTH_COMPILED = 200 * MB


@dataclass(frozen=True)
class _Part:
    """One block of rows, reduced to its runs of consecutive rows of one pair."""

    lines: int
    years: set[int]
    pairs: NDArray[np.int64]
    dollars: NDArray[np.float64]
    remainders: NDArray[np.float64]
    flows: NDArray[np.int64]  # pair and product of each row, sorted
    repeats: int
    missing: int


def total_products(table: Table, year: int) -> pd.DataFrame:
    """The columns exporter, importer and value, for each pair that has a value in `year`."""
    totals = _Totals()
    years: set[int] = set()
    lines, repeats, missing = len(table.titles) + 1, 0, 0
    first_flow = None
    for part in _parts(table, year):
        totals.add(part)
        years |= part.years
        lines, repeats, missing = lines + part.lines, repeats + part.repeats, missing + part.missing
        # Remembering all flows would take memory. One shows a file that was appended to itself.
        if first_flow is not None and len(part.flows):
            place = min(int(np.searchsorted(part.flows, first_flow)), len(part.flows) - 1)
            repeats += int(part.flows[place] == first_flow)
        elif len(part.flows):
            first_flow = part.flows[0]
        if len(totals.codes) > MAX_COUNTRIES:
            raise InputError(
                f"{table.label} has more than {MAX_COUNTRIES:,} country numbers, which is the "
                "limit. Check that its columns i and j hold the exporter and the importer."
            )
    check_end(table.label, lines if years else 0)
    if year not in years:
        raise no_such_year(table.label, year, years)
    if repeats:
        logger.warning(
            "%s has at least %d rows that repeat an exporter and importer with no other product "
            "code. They are added up, which inflates the totals if they are copies.",
            table.label,
            repeats,
        )
    warn_of_missing(table.label, missing)
    return totals.as_table()


def no_such_year(label: str, year: int, years: set[int]) -> InputError:
    return InputError(
        f"{label} has no trade for {year}: its years are {describe_years(years)}. "
        "Change `years`, or use a download that covers it."
    )


def warn_of_missing(label: str, missing: int) -> None:
    if missing:
        logger.warning("%s has no value in %d of its rows. They are left out.", label, missing)


class _Totals:
    """Whole dollars add up exactly, so totals do not depend on blocks, threads or row order.

    BACI has no finer digits. Any that a file does have are added apart, as remainders.
    """

    def __init__(self) -> None:
        self.codes: list[int] = []
        self._index = np.full(_CODES, -1)
        self._sums = np.zeros((2, MAX_COUNTRIES**2))
        self._seen = np.zeros(MAX_COUNTRIES**2, dtype=bool)

    def add(self, part: _Part) -> None:
        ends = np.array(np.divmod(part.pairs, _CODES))
        new = np.unique(ends[self._index[ends] < 0])
        self._index[new] = len(self.codes) + np.arange(len(new))
        self.codes += new.tolist()
        if len(self.codes) <= MAX_COUNTRIES:
            cells = self._index[ends[0]] * MAX_COUNTRIES + self._index[ends[1]]
            self._seen[cells] = True
            np.add.at(self._sums[0], cells, part.dollars)
            if len(part.remainders):
                np.add.at(self._sums[1], cells, part.remainders)

    def as_table(self) -> pd.DataFrame:
        cells = np.flatnonzero(self._seen)
        codes = pa.array(map(str, self.codes), pa.string())
        columns = {
            "exporter": codes.take(cells // MAX_COUNTRIES),
            "importer": codes.take(cells % MAX_COUNTRIES),
            "value": self._sums[0, cells] / 1000 + self._sums[1, cells],
        }
        order = [("exporter", "ascending"), ("importer", "ascending")]
        return pa.table(columns).sort_by(order).to_pandas()


def _parts(table: Table, year: int) -> Iterator[_Part]:
    if not isinstance(table, DelimitedTable):
        yield from (_reduce_rows(rows, len(rows), year) for rows in table.batches())
        return
    line = table.first_line
    blocks = progress(table.blocks(_BLOCK), "Reading the year's trade", size=len)
    if table.delimiter != ",":
        # Only the careful parser can tell which decimal mark such a file uses.
        for block in blocks:
            yield _reduce_rows(table.parse(block, line), count_lines(block), year)
            line += count_lines(block)
            if table.notation.decimal:
                break
    decimal = table.notation.decimal or "."
    large = table.file.size >= _WORTH_COMPILED

    def reduce(block: bytes) -> _Part | None:
        scanned = _reduce_compiled(table, block, year, decimal) if large else None
        return scanned or _reduce_regular(table, block, year, decimal)

    for block, part in _in_order(reduce, blocks):
        if part is None:
            part = _reduce_rows(table.parse(block, line), count_lines(block), year)
        line += part.lines
        yield part


def _in_order(
    work: Callable[[bytes], _Part | None], blocks: Iterator[bytes]
) -> Iterator[tuple[bytes, _Part | None]]:
    """This thread inflates and the others parse. When they are all busy, it parses too."""
    helpers = min(pa.cpu_count(), _MAX_THREADS) - 1
    queue: deque[tuple[bytes, Future[_Part | None]]] = deque()
    with ThreadPoolExecutor(max(helpers, 1)) as pool:
        for block in blocks:
            if sum(not future.done() for _, future in queue) < 3 * helpers:
                queue.append((block, pool.submit(work, block)))
            else:
                queue.append((block, Future()))
                queue[-1][1].set_result(work(block))
            while queue and (queue[0][1].done() or len(queue) > 4 * helpers + 2):
                block, future = queue.popleft()
                yield block, future.result()
        yield from ((block, future.result()) for block, future in queue)


def _reduce_compiled(table: DelimitedTable, block: bytes, year: int, decimal: str) -> _Part | None:
    from netrenorm.inputs.trade.baci_scan import scan_rows

    layout = table.columns, len(table.header), table.delimiter, decimal
    if (scanned := scan_rows(block, *layout, year, _CODES)) is None:
        return None
    pairs, dollars, flows = scanned
    return _Part(len(flows), {year}, pairs, dollars, np.empty(0), flows, _sort(flows), 0)


def _reduce_regular(table: DelimitedTable, block: bytes, year: int, decimal: str) -> _Part | None:
    """The fast path. It gives None for a block with anything to interpret or to report."""
    if not block.endswith(b"\n"):
        return None
    types = {"year": pa.uint16(), "exporter": pa.uint16(), "importer": pa.uint16()}
    types |= {"value": pa.float64(), "product": pa.uint32()}
    positions = {table.columns[name]: kind for name, kind in types.items() if name in table.columns}
    cells = table.parse_regular(block, positions, decimal)
    if cells is None or any(column.null_count for column in cells.columns):
        return None
    years, exporters, importers, values, *rest = (column.to_numpy() for column in cells.columns)
    products = rest[0] if rest else np.zeros_like(years)
    if max(years.max(), exporters.max(), importers.max()) >= _CODES:
        return None
    if not 0 <= values.min() <= values.max() <= LARGEST:
        return None
    return _reduce(len(years), year, years, exporters, importers, products, values)


def _reduce_rows(rows: Rows, lines: int, year: int) -> _Part:
    years = rows.years()
    ends = [rows.integers(end, "a country number", _CODES) for end in ("exporter", "importer")]
    # Some releases have product codes with letters, such as 9999AA.
    products = rows.names("product").dictionary_encode()
    numbers = [
        int(code) if code.isdecimal() and len(code) < 10 else zlib.crc32(code.encode())
        for code in products.dictionary.to_pylist()
    ]
    products = np.array(numbers, dtype=np.uint32)[products.indices.to_numpy()]
    return _reduce(lines, year, years, ends[0], ends[1], products, rows.amounts("value"))


def _reduce(
    lines: int,
    year: int,
    years: NDArray[np.integer],
    exporters: NDArray[np.integer],
    importers: NDArray[np.integer],
    products: NDArray[np.integer],
    values: NDArray[np.float64],
) -> _Part:
    pairs = exporters.astype(np.int64) * _CODES + importers
    wanted, unknown = years == year, np.isnan(values)
    present, missing = {year}, 0
    if not len(years) or not wanted.all() or unknown.any():
        present, missing = set(np.unique(years).tolist()), int((wanted & unknown).sum())
        pairs, products, values = (a[wanted & ~unknown] for a in (pairs, products, values))
    flows = pairs << 32 | products
    dollars = np.rint(values * 1000)
    remainders = values - dollars / 1000
    if len(pairs) and not remainders.any():
        starts = np.append(0, np.flatnonzero(pairs[1:] != pairs[:-1]) + 1)
        pairs, dollars, remainders = pairs[starts], np.add.reduceat(dollars, starts), np.empty(0)
    return _Part(lines, present, pairs, dollars, remainders, flows, _sort(flows), missing)


def _sort(flows: NDArray[np.int64]) -> int:
    """Sort in place, and count the repeats."""
    if (flows[1:] > flows[:-1]).all():
        return 0
    flows.sort()
    return int(np.count_nonzero(flows[1:] == flows[:-1]))
