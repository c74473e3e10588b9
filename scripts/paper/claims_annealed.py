from pathlib import Path

from netrenorm.paper.annealed_runs.ensemble import load_ensembles
from netrenorm.paper.claims.annealed import annealed_claims
from netrenorm.paper.claims.record import claims_table
from netrenorm.records.csv_files import save_table


def main(chunks: list[Path], claims: Path) -> None:
    save_table(claims, claims_table(annealed_claims(load_ensembles(chunks))))
