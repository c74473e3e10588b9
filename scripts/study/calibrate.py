"""Find the δ at which the model expects as many links as were observed."""

from pathlib import Path

from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.study.calibration import calibrate


def main(
    network: Path,
    calibration: Path,
    fit: str,
    self_loops: bool,
    distance_exponent: float,
    source: str,
) -> None:
    record = calibrate(Network.load(network), fit, self_loops, distance_exponent, source)
    save_record(calibration, record)
