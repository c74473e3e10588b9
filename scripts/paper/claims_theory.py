from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.paper.claims.record import claims_table
from netrenorm.paper.claims.theory import theory_claims
from netrenorm.paper.claims.theory_sizes import clustering_with_size
from netrenorm.records.csv_files import save_table


def main(claims: Path, seed: int, realizations: int) -> None:
    found = [*theory_claims(seed), clustering_with_size(seed, realizations)]
    save_table(claims, claims_table(found))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
