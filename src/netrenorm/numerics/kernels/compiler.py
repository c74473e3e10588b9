"""How every kernel is compiled."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit
from numba.extending import intrinsic

log = logging.getLogger(__name__)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache beside the source or else in the user's cache folder."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:
        _warn_of_no_cache()
        return njit(**options)(function)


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
