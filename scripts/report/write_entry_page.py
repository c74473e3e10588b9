"""Write the page on which to explore one data set or network."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.page.entry import entry_page


def main(shown: list[Path], page: Path, **layout: Any) -> None:
    page.write_text(entry_page(page.parent, shown, **layout), encoding="utf-8")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
