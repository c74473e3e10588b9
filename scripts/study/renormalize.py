"""Sum the fitness, average the distances and coarse-grain the graph, at each level."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.cuts import load_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import load_model, renormalize, save_levels


def main(network: Path, hierarchy: Path, calibration: Path, model: Path, levels: Path) -> None:
    nodes = Network.load(network)
    graph = Estimator.of(nodes, load_record(calibration)).graph
    save_levels(levels, renormalize(nodes, load_cuts(hierarchy), load_model(model), graph))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
