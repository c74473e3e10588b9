"""How every kernel is compiled."""

import hashlib
import logging
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.extending import intrinsic

log = logging.getLogger(__name__)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache beside the source or else in the user's cache folder."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    # Numba watches the kernel's own file alone, but what that imports is compiled in too. It
    # files the code under the function's name, so a name that follows those sources renews it.
    function.__qualname__ += f"_{_digest_of_sources(function.__module__)}"
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        _warn_of_no_cache()
        return njit(**options)(function)


@cache
def _digest_of_sources(module: str) -> str:
    """Of a loaded module, and of all that it imports from this package at its top."""
    names, digest = [module], hashlib.sha256()
    for name in names:
        path = Path(getattr(sys.modules.get(name), "__file__", None) or "")
        source = path.read_bytes() if path.is_file() else b""
        digest.update(source)
        imported = re.findall(rb"^from (netrenorm\.[\w.]+) import", source, re.MULTILINE)
        names += [one for one in map(bytes.decode, imported) if one not in names]
    return digest.hexdigest()[:8]


@cache
def _warn_of_no_cache() -> None:
    log.warning(
        "No folder can hold compiled code, so each run spends some seconds compiling. "
        "Set NUMBA_CACHE_DIR to a folder that you can write to."
    )


@intrinsic
def count_bits(context: Any, word: Any) -> Any:
    """The number of set bits, as one machine instruction."""
    return word(word), lambda context, builder, signature, values: builder.ctpop(values[0])
