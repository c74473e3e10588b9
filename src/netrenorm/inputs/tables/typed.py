"""Tables whose columns have names and types, as in Parquet, turned into a CSV's text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import File
from netrenorm.inputs.tables.headers import Form, quote
from netrenorm.inputs.tables.notation import Notation
from netrenorm.inputs.tables.rows import Rows

_BATCH_CELLS = 2**20


@dataclass
class TypedTable:
    label: str
    header: list[str]
    read: Callable[[], Iterable[pa.RecordBatch]]
    form: Form = field(default_factory=lambda: Form({}))
    columns: dict[str, int] = field(default_factory=dict)
    titles: list[list[str]] = field(default_factory=list)
    notation: Notation = field(default_factory=lambda: Notation(assume_point=True))

    @classmethod
    def of(cls, label: str, columns: Mapping[str, Any]) -> "TypedTable":
        table = pa.table(dict(columns))
        return cls(label, list(columns), lambda: table.to_batches(_BATCH_CELLS // len(columns)))

    def batches(self) -> Iterator[Rows]:
        line = 1
        for batch in self.read():
            names = [str(k) for k in range(batch.num_columns)]
            cells = pa.record_batch(list(map(_as_text, batch.columns)), names=names)
            lines = line + np.arange(len(cells))
            yield Rows(self.label, self.header, self.columns, self.notation, cells, lines)
            line += len(cells)


def read_parquet(file: File) -> TypedTable | None:
    """The table, or None if `file` is not Parquet."""
    if not file.head().startswith(b"PAR1\x15"):
        return None
    from pyarrow import parquet

    content = file.read()
    with _refusing_damage(file):
        stored = parquet.ParquetFile(pa.BufferReader(content))
        groups = map(stored.metadata.row_group, range(stored.num_row_groups))
        file.check_size(sum(group.total_byte_size for group in groups), len(content))
        names = stored.schema_arrow.names
        # Text stays encoded until its size is known: one long value may stand for every row.
        texts = [f.name for f in stored.schema_arrow if f.type in (pa.string(), pa.large_string())]
        index = _range_index(stored.schema_arrow, stored.metadata.num_rows)
        stored = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=texts)

    def read() -> Iterator[pa.RecordBatch]:
        total = done = 0
        with _refusing_damage(file):
            for batch in stored.iter_batches(1 + _BATCH_CELLS // len(names), use_threads=False):
                total += sum(map(_unpacked_size, batch.columns))
                file.check_size(total, len(content))
                for name, numbers in index.items():
                    batch = batch.append_column(
                        name, pa.array(numbers[done : done + len(batch)], pa.int64())
                    )
                done += len(batch)
                yield batch

    header = ["" if name.startswith("__index_level_") else name for name in names]
    return TypedTable(str(file), [*header, *index], read)


def _range_index(schema: pa.Schema, rows: int) -> dict[str, range]:
    """pandas stores evenly spaced ids as a range, in no column. Mere row numbers are left out."""
    with suppress(ValueError, LookupError, TypeError, OverflowError):
        (index,) = schema.pandas_metadata["index_columns"]
        numbers = range(index["start"], index["stop"], index["step"])
        pa.array([numbers.start, numbers.stop], pa.int64())
        labels = len(schema) == rows > 3 and schema.names == list(map(str, numbers[:rows]))
        if len(numbers) == rows and (index["name"] or labels) and index["name"] not in schema.names:
            return {str(index["name"] or ""): numbers}
    return {}


def _as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        return _as_text(cells.dictionary).take(cells.indices).fill_null("")
    if pa.types.is_floating(cells.type):
        # Whole numbers may be ids, which must not come out as 1e+10.
        whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 2.0**53))
        integers = pc.if_else(whole, cells, None).cast(pa.int64()).cast(pa.string())
        return pc.coalesce(integers, cells.cast(pa.string())).fill_null("")
    try:
        return cells.cast(pa.string()).fill_null("")
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # a list, or a geometry
        return pa.repeat("", len(cells))


def _unpacked_size(cells: pa.Array) -> int:
    if pa.types.is_dictionary(cells.type) and pa.types.is_string(cells.dictionary.type):
        return pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    return cells.nbytes


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(
            f"{file} is truncated or damaged Parquet ({quote(error)}). Download it again."
        ) from None
