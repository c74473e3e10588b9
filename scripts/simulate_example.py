"""Write the simulated example in the three publishers' formats."""

from pathlib import Path
from typing import Any

from netrenorm.seeds import generator
from netrenorm.storage import save_record
from netrenorm.trade.example import PLANTED_DELTA, write_example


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
