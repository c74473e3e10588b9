from pathlib import Path

from netrenorm.annealed_runs.ensemble import load_ensembles
from netrenorm.claims.annealed import annealed_claims
from netrenorm.claims.record import claims_table
from netrenorm.tables import save_table


def main(chunks: list[Path], claims: Path) -> None:
    save_table(claims, claims_table(annealed_claims(load_ensembles(chunks))))
