"""Take one more year of a sweep from its tidy tables to its results, in a single job."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.tidy_year import match_year
from netrenorm.records.network import Network
from netrenorm.study.one_pass import OnePass


def main(
    tidy: list[Path],
    network: Path,
    countries: Path,
    provenance: Path,
    files: list[Path],
    matching: dict[str, Any],
    settings: dict[str, Any],
    **entry: Any,
) -> None:
    match_year(tidy, network, countries, provenance, **matching)
    steps = OnePass(Network.load(network), settings, **entry, is_trade=True)
    for name, write in steps.writers().items():
        if (path := network.parent / name) in files:
            write(path)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
