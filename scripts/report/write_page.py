"""Write the front page: each entry's answer, the paper's claims, and its figures."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.page.front import front_page


def main(claims: Path, shown: list[Path], page: Path, **layout: Any) -> None:
    page.write_text(front_page(claims, shown, **layout), encoding="utf-8")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
