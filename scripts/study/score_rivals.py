"""Score the model and its rivals at each level."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import load_labels, load_levels
from netrenorm.study.rivals.contest import rivals_table


def main(network: Path, calibration: Path, levels: Path, rivals: Path, identity: list[Any]) -> None:
    groups = load_labels(levels)[1:]
    estimator = Estimator.of(Network.load(network), load_record(calibration), groups=groups)
    save_table(rivals, rivals_table(load_levels(levels), estimator, identity))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
