"""Load the compiled scanner while the first rows are read without it.

Loading takes about as long as scanning a whole year of BACI.
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

Scanner = Callable[..., Any]

_BLAS = "scipy.linalg.cython_blas"
# Loading holds the interpreter's lock, for which the reading thread asks many times a block.
_SWITCH_SECONDS = 5e-5


@contextmanager
def loading_scanner() -> Iterator[Callable[[], Scanner | None]]:
    """A function that gives `scan_rows` once it is ready, and None until then."""
    if pa.cpu_count() == 1 or "netrenorm.inputs.trade.baci_scan" in sys.modules:
        scanner = _load()
        yield lambda: scanner
        return
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(_load)
        loading.add_done_callback(lambda _: sys.setswitchinterval(usual))
        yield lambda: loading.result() if loading.done() else None


def _load() -> Scanner:
    # Numba would import SciPy's linear algebra, a fifth of its time, only to see if it is there.
    hide = _BLAS not in sys.modules
    if hide:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
    try:
        from netrenorm.inputs.trade.baci_scan import scan_rows

        scan_rows(b"1\n", {"year": 0}, 1, ",", ".", 1, 1)
    finally:
        if hide:
            del sys.modules[_BLAS]
    return scan_rows
