"""Check the paper's claims about trade, and gather them with all the others."""

from pathlib import Path

import pandas as pd

from netrenorm.paper.claims.record import COLUMNS, claims_table
from netrenorm.paper.claims.trade import Evidence, trade_claims
from netrenorm.records.csv_files import load_table, save_table


def main(others: list[Path], evidence: list[Path], claims: Path, networks: list[str]) -> None:
    datasets = [Evidence.load(claims.parent / network) for network in networks]
    tables = [claims_table(trade_claims(datasets)), *(load_table(f, COLUMNS) for f in others)]
    save_table(claims, pd.concat(tables))
