"""Write the simulated example in the three publishers' formats."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.trade.example import PLANTED_DELTA, write_example
from netrenorm.records.json_files import save_record
from netrenorm.records.seeds import generator


def main(
    trade: Path,
    gdp: Path,
    distances: Path,
    planted: Path,
    year: int,
    delta: float | None,
    identity: list[Any],
) -> None:
    rng = generator(*identity, "example")
    record = write_example(trade, gdp, distances, year=year, rng=rng, delta=delta or PLANTED_DELTA)
    save_record(planted, record)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
