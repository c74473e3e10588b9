from pathlib import Path

import pandas as pd

from netrenorm.paper.annealed_runs.ensemble import load_ensembles
from netrenorm.records.csv_files import save_table


def main(chunks: list[Path], means: Path, realizations: Path, degrees: Path) -> None:
    ensembles = load_ensembles(chunks)
    save_table(means, pd.concat(one.means() for one in ensembles))
    save_table(realizations, pd.concat(one.realizations() for one in ensembles))
    save_table(degrees, pd.concat(one.degree_distribution() for one in ensembles))
