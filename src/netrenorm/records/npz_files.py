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
# Deflating so many bytes of whole numbers takes a second, so a file's later ones go without.
_MOST_DEFLATED_BYTES = 1e8

# Pairs from a generator are written as they come, and need not all be in memory.
Arrays = Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]]


def save_arrays(path: Path, arrays: Arrays, *, compress: bool = False, version: int = 1) -> None:
    """Write an npz file that `numpy.load` opens, marked with the format's version.

    Text and whole numbers are deflated. Floats seldom shrink, and are only if `compress`.
    """
    with writing_arrays(path, version, compress) as add:
        for name, values in arrays.items() if isinstance(arrays, Mapping) else arrays:
            add(name, values)


@contextmanager
def writing_arrays(
    path: Path, version: int = 1, compress: bool = False
) -> Iterator[Callable[[str, ArrayLike], None]]:
    """Give a function that adds an array, as `save_arrays` does."""
    room = _MOST_DEFLATED_BYTES

    def add(name: str, values: ArrayLike) -> None:
        nonlocal room
        array = np.asarray(values)
        is_whole = array.dtype.kind in "biu"
        deflated = compress or array.dtype.kind == "U" or (is_whole and room > 0)
        room -= array.nbytes * is_whole
        # A column of links or of bits repeats itself, where a row does not.
        array = np.asfortranarray(array) if is_whole and deflated and array.ndim == 2 else array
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
