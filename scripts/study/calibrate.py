"""Fit the chosen model to the network. For the paper's, that is one δ."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.study.calibration import calibrate, mixing_seed
from netrenorm.study.cuts import load_cuts
from netrenorm.study.levels import save_model
from netrenorm.study.model_options import ModelOptions


def main(
    network: Path,
    calibration: Path,
    model: Path,
    source: str,
    identity: list[Any],
    hierarchy: Path | None = None,
    **keys: Any,
) -> None:
    groups = None if hierarchy is None else [cut.labels for cut in load_cuts(hierarchy)]
    seed = mixing_seed(identity)
    fitted, record = calibrate(Network.load(network), ModelOptions(**keys), source, groups, seed)
    save_record(calibration, record)
    save_model(model, fitted)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
