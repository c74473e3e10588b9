"""Lay out each level for drawing, and list the least likely links and absences."""

from pathlib import Path

import pandas as pd

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.network import Network
from netrenorm.study.cuts import load_cuts
from netrenorm.study.levels import load_levels
from netrenorm.study.views.distributions import distributions_table
from netrenorm.study.views.staging import Stage
from netrenorm.study.views.surprises import surprises_table


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    levels: Path,
    views: Path,
    surprises: Path,
    distributions: Path,
) -> None:
    nodes, fit = Network.load(network), load_record(calibration)
    stage, spreads = Stage(nodes, load_cuts(hierarchy)), []
    for level in load_levels(levels):
        if level.number == 0:
            save_table(surprises, surprises_table(nodes, level))
        stage.add_level(level)
        spreads.append(distributions_table(level, fit))
    stage.atlas(weighted=nodes.weights is not None).save(views)
    save_table(distributions, pd.concat(spreads))
