"""After `analyze`, a front page of the config's entries, from the results that are on disk.

It runs no step, so it waits for nothing. The workflow's own front page, which adds the paper's
figures and claims, is left in place.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

_RESULTS = Path("results")


def renew_front_page(entries: Mapping[str, Any]) -> None:
    """`entries` are those of `networks`."""
    from netrenorm.report.page.front import entries_page

    page = _RESULTS / ("entries.html" if (_RESULTS / "claims.csv").exists() else "index.html")
    page.write_text(entries_page(_RESULTS, entries), encoding="utf-8")
    if len(entries) > 1:
        print(f"To compare the entries, open {page.absolute()}")
