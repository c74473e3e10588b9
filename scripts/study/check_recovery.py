"""Check that the δ planted in the simulated example is the one that comes out."""

import logging
from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record, save_record
from netrenorm.study.verdict.refits import recovery

log = logging.getLogger("netrenorm")


def main(planted: Path, refits: Path, result: Path) -> None:
    record = recovery(load_table(refits), load_record(planted)["planted_delta"])
    if not record["recovered"]:
        log.warning(
            "The simulated example's δ was not recovered (%s). It is planted with f(d) = 1/d.",
            result,
        )
    save_record(result, record)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
