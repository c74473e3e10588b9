"""Arrays between steps, as npz. Equal content gives equal bytes."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.lib.npyio import NpzFile
from numpy.typing import ArrayLike

from netrenorm.errors import InputError

# A file is marked 2 only if a reader of format 1 would misread it: it has direction, weights, or a
# model other than the paper's. It is marked 3 only if it has a factor with structure, two sides,
# or levels that are merged on loading.
FORMAT_VERSION = 3

# Pairs from a generator are written as they come, and need not all be in memory.
Arrays = Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]]


def save_arrays(path: Path, arrays: Arrays, *, compress: bool = False, version: int = 1) -> None:
    """Write an npz file that `numpy.load` opens, marked with the format's version.

    Text and whole numbers are deflated. Floats seldom shrink, and are only if `compress`.
    """
    with writing_arrays(path, version=version, deflates_floats=compress) as add:
        for name, values in arrays.items() if isinstance(arrays, Mapping) else arrays:
            add(name, values)


@contextmanager
def writing_arrays(
    path: Path, most_deflated: float = np.inf, version: int = 1, deflates_floats: bool = False
) -> Iterator[Callable[[str, ArrayLike], None]]:
    """Give a function that adds an array. After `most_deflated` bytes, no more are deflated."""

    def add(name: str, values: ArrayLike) -> None:
        nonlocal most_deflated
        array = np.asarray(values)
        deflated = most_deflated > 0 and (deflates_floats or array.dtype.kind != "f")
        most_deflated -= array.nbytes * deflated
        archive.compression = zipfile.ZIP_DEFLATED if deflated else zipfile.ZIP_STORED
        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
            np.lib.format.write_array(member, array, allow_pickle=False)

    # NumPy's own writer offers only deflate's level 6: several times slower, for a few percent.
    with zipfile.ZipFile(path, "w", compresslevel=1) as archive:
        add("format_version", version)
        yield add


def load_arrays(path: Path) -> NpzFile:
    """Open a file that `save_arrays` wrote. Use it in a `with` statement."""
    stored: NpzFile = np.load(path, allow_pickle=False)
    if "format_version" not in stored or stored["format_version"] > FORMAT_VERSION:
        stored.close()
        raise InputError(
            f"{path} was not written by this release of netrenorm or an earlier one. "
            "Check the path, or upgrade netrenorm."
        )
    return stored
