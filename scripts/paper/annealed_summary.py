from pathlib import Path

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.paper.annealed_runs.degree_bands import binned_degrees, degree_bands
from netrenorm.paper.annealed_runs.ensemble import load_ensembles
from netrenorm.paper.claims.annealed import annealed_claims
from netrenorm.paper.claims.record import claims_table
from netrenorm.records.csv_files import save_table


def main(
    chunks: list[Path],
    means: Path,
    realizations: Path,
    degrees: Path,
    binned: Path,
    bands: Path,
    claims: Path,
    levels: list[int],
) -> None:
    ensembles = load_ensembles(chunks)
    save_table(means, pd.concat(one.means() for one in ensembles))
    save_table(realizations, pd.concat(one.realizations() for one in ensembles))
    save_table(degrees, pd.concat(one.degree_distribution() for one in ensembles))
    save_table(claims, claims_table(annealed_claims(ensembles)))
    # A level past the top is refused by the rule that draws one realization.
    levels = [level for level in levels if level in ensembles[0].shared["level"]] or [0]
    save_table(binned, pd.concat(binned_degrees(one, levels) for one in ensembles))
    save_table(bands, pd.concat(degree_bands(one, levels) for one in ensembles))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
