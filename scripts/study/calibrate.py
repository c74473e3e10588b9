"""Fit the chosen model to the network. For the paper's, that is one δ."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.study.calibration import calibrate
from netrenorm.study.levels import save_model
from netrenorm.study.model_options import ModelOptions


def main(network: Path, calibration: Path, model: Path, source: str, **keys: Any) -> None:
    fitted, record = calibrate(Network.load(network), ModelOptions(**keys), source)
    save_record(calibration, record)
    save_model(model, fitted)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
