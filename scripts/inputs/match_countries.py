"""Match the countries of the three sources, and build the trade network."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.tidy_year import match_year


def main(tidy: list[Path], matching: dict[str, Any], **files: Any) -> None:
    match_year(tidy, **files, **matching)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
