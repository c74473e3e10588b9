"""Write the claims, numbers, figures and provenance into one page that opens offline."""

from pathlib import Path
from typing import Any

from netrenorm.report.page.index import render_page


def main(claims: Path, shown: list[Path], page: Path, **layout: Any) -> None:
    page.write_text(render_page(claims.parent, **layout), encoding="utf-8")
