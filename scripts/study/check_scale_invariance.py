"""Fit δ afresh at each level, and test the model on the nodes and on every level."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record, save_record
from netrenorm.records.network import Network
from netrenorm.study.cuts import load_cuts, load_kind
from netrenorm.study.held_out.command_text import Entry
from netrenorm.study.held_out.four_lines import full_record
from netrenorm.study.held_out.scoring import HeldOut
from netrenorm.study.held_out.stored_scores import load_scores
from netrenorm.study.levels import load_levels
from netrenorm.study.verdict.entry_check import check_entry
from netrenorm.study.verdict.refits import refit_table


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    levels: Path,
    refits: Path,
    answer: Path,
    findings: Path,
    self_loops: bool,
    written: list[Any] | None,
    scores: Sequence[Path] = (),
    **keys: Any,
) -> None:
    save_table(refits, refit_table(load_levels(levels), self_loops))
    nodes, fit = Network.load(network), load_record(calibration)
    tested, null = check_entry(nodes, fit, load_cuts(hierarchy), load_kind(hierarchy), **keys)
    save_table(findings, tested.table())
    held_out = HeldOut(*map(load_scores, scores)) if scores else None
    save_record(answer, full_record(tested, null, held_out, Entry(*written) if written else None))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
