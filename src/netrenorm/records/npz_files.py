"""Arrays between steps, as npz. Equal content gives equal bytes."""

import zipfile
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.lib.npyio import NpzFile
from numpy.typing import ArrayLike

from netrenorm.errors import InputError

# A file is marked 2 only if a reader of format 1 would misread it: it has direction, weights, or a
# model other than the paper's. It is marked 3 only if it has a factor with structure.
FORMAT_VERSION = 3
# Beside this many plain bytes, deflating the small arrays saves little of the file.
_MOST_PLAIN_BYTES = 1e8

# Pairs from a generator are written as they come, and need not all be in memory.
Arrays = Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]]


def save_arrays(
    path: Path,
    arrays: Arrays,
    *,
    compress: bool = False,
    compress_up_to: int = 0,
    version: int = 1,
) -> None:
    """Write an npz file that `numpy.load` opens, marked with the format's version.

    `compress` deflates every array, and `compress_up_to` those of at most so many bytes, unless the
    file is mostly larger ones.
    """
    members = arrays.items() if isinstance(arrays, Mapping) else arrays
    plain = 0
    # NumPy's own writer offers only deflate's level 6: several times slower, for a few percent.
    with zipfile.ZipFile(path, "w", compresslevel=1) as archive:
        for name, values in chain([("format_version", version)], members):
            array = np.asarray(values)
            deflated = compress or (
                0 < array.nbytes <= compress_up_to and plain < _MOST_PLAIN_BYTES
            )
            plain += 0 if deflated else array.nbytes
            archive.compression = zipfile.ZIP_DEFLATED if deflated else zipfile.ZIP_STORED
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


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
