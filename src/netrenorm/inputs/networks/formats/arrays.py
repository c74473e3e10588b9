"""Square matrices in NumPy's, SciPy's and MATLAB's files. Nothing is ever unpickled."""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from netrenorm.errors import InputError
from netrenorm.inputs.networks.formats.graph_file import (
    FormatError,
    GraphFile,
    check_stated_size,
    is_symmetric,
)
from netrenorm.inputs.tables.files import GB, MB, File
from netrenorm.inputs.tables.headers import quote

MAX_BYTES = 1 * GB
MAX_ENTRIES = 50_000_000

_MATLAB_NUMBERS = ("double", "single", "logical", "sparse", "int", "uint")


@dataclass(frozen=True)
class Variable:
    """An array of which only the header has been read."""

    file: File
    name: str
    shape: tuple[int, ...]
    numeric: bool
    load: Callable[[], Any]

    @property
    def is_square_matrix(self) -> bool:
        return self.numeric and len(self.shape) == 2 and self.shape[0] == self.shape[1] > 1

    def __str__(self) -> str:
        size = " × ".join(map(str, self.shape)) or "1"
        return f"{quote(self.name)} ({size}{'' if self.numeric else ', not of numbers'})"


def find_variables(file: File, members: list[File]) -> list[Variable]:
    """Those of `file`, whose `members` are itself or what it packs. An .npz is a zip of .npy."""
    heads = {replace(m, limit=min(m.limit, MAX_BYTES)): m.head(16) for m in members}
    arrays = {m.name: m for m, head in heads.items() if head.startswith(b"\x93NUMPY")}
    with _refusing_faults(file):
        variables = [_numpy_variable(member) for member in arrays.values()]
        if {"format.npy", "shape.npy", "data.npy"} <= arrays.keys():
            return [_scipy_variable(replace(file, limit=MAX_BYTES), arrays)]
        for member, head in heads.items():
            if head.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
                variables += _matlab_variables(member)
    return variables


def read_variable(variable: Variable) -> GraphFile:
    from scipy import sparse

    with _refusing_faults(variable.file):
        size = variable.shape[0]
        check_stated_size(size, variable.file.size)
        matrix = variable.load()
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        if matrix.dtype.kind not in "biuf":
            raise FormatError("its entries are not real numbers")
        if (matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix)) > MAX_ENTRIES:
            raise FormatError(f"it has more than {MAX_ENTRIES:,} entries, which is the limit")
        return matrix_graph(matrix, pa.array(np.arange(size)).cast(pa.string()))


def matrix_graph(matrix: Any, ids: pa.Array) -> GraphFile:
    """The entries that are not zero. A symmetric matrix is undirected."""
    from scipy import sparse

    if sparse.issparse(matrix):
        entries = sparse.coo_array(matrix, dtype=np.float64)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns].astype(np.float64)
    links = {"source": ids.take(rows), "target": ids.take(columns), "value": values}
    return GraphFile({"id": ids}, links, np.full(len(rows), is_symmetric(rows, columns, values)))


def _numpy_variable(file: File) -> Variable:
    stream = io.BytesIO(file.head(2**16))
    old = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    size = math.prod(shape) * dtype.itemsize

    def load() -> Any:
        content = file.read()
        if size > len(content):
            raise FormatError(f"it is too short for the {math.prod(shape):,} entries it states")
        return np.load(io.BytesIO(content), allow_pickle=False)

    if file.member and not dtype.hasobject:
        file.check_size(size, file.path.stat().st_size)
    return Variable(file, file.name.removesuffix(".npy"), shape, dtype.kind in "biuf", load)


def _scipy_variable(file: File, arrays: dict[str, File]) -> Variable:
    from scipy import sparse

    file.check_size(sum(member.size for member in arrays.values()), file.size)
    shape = tuple(map(int, _numpy_variable(arrays["shape.npy"]).load()[:3]))
    return Variable(file, "matrix", shape, True, partial(sparse.load_npz, file.path))


def _matlab_variables(file: File) -> list[Variable]:
    from scipy.io import loadmat, whosmat

    if file.head().startswith(b"MATLAB 7.3"):
        raise FormatError("it is in MATLAB's format 7.3, and only those up to -v7 are read")
    content = file.read()
    _check_unpacked_size(file, content)

    def load(name: str) -> Any:
        return loadmat(io.BytesIO(content), variable_names=[name])[name]

    return [
        Variable(file, name, shape, kind.startswith(_MATLAB_NUMBERS), partial(load, name))
        for name, shape, kind in whosmat(io.BytesIO(content))
    ]


def _check_unpacked_size(file: File, content: bytes) -> None:
    """Each variable is compressed on its own, and SciPy would unpack it whatever its size."""
    tag = struct.Struct("<II" if content[126:128] == b"IM" else ">II")
    start, total = 128, 0
    while start + tag.size <= len(content):
        kind, length = tag.unpack_from(content, start)
        start += tag.size + length
        if start > len(content):
            raise FormatError("it is cut short")
        packed, inflater = content[start - length : start], zlib.decompressobj()
        while kind == 15 and packed and not inflater.eof:
            total += len(inflater.decompress(packed, 16 * MB))
            file.check_size(total, len(content))
            packed = inflater.unconsumed_tail


@contextmanager
def _refusing_faults(file: File) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # NumPy and SciPy raise many kinds for a malformed file.
        cause = error if isinstance(error, FormatError) else quote(error)
        raise InputError(
            f"{file} cannot be read as a matrix: {cause}. Save it again, or save its links as a "
            "CSV with the columns source and target."
        ) from None
