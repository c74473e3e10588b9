"""Check the paper's claims about trade, and gather them with all the others."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

import pandas as pd

from netrenorm.paper.claims.record import COLUMNS, claims_table
from netrenorm.paper.claims.trade import trade_claims
from netrenorm.paper.claims.trade_evidence import Evidence
from netrenorm.records.csv_files import load_table, save_table


def main(others: list[Path], evidence: list[Path], claims: Path, networks: dict[str, Any]) -> None:
    datasets = [Evidence.load(claims.parent / name, model) for name, model in networks.items()]
    tables = [claims_table(trade_claims(datasets)), *(load_table(f, COLUMNS) for f in others)]
    save_table(claims, pd.concat(tables))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
