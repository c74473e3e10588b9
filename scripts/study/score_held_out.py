"""Score the model, other members and rivals on held-out pairs, at the nodes and at each level."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.cuts import load_cuts, load_kind
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.scoring import score_held_out


def main(
    network: Path, hierarchy: Path, calibration: Path, models: Path, carried: Path, seed: int
) -> None:
    estimator = Estimator.of(Network.load(network), load_record(calibration))
    scores = score_held_out(estimator, load_cuts(hierarchy), load_kind(hierarchy), seed)
    save_table(models, scores.models)
    save_table(carried, scores.carried)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
