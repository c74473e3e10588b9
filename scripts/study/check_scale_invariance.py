"""Test the model on the nodes and on every level, and give the answer."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record, save_record
from netrenorm.records.network import Network
from netrenorm.records.progress import announce
from netrenorm.study.cuts import load_cuts, load_kind
from netrenorm.study.held_out.command_text import Entry
from netrenorm.study.held_out.four_lines import full_record
from netrenorm.study.held_out.scoring import HeldOut
from netrenorm.study.held_out.stored_scores import load_scores
from netrenorm.study.verdict.entry_check import check_entry


def main(
    network: Path,
    hierarchy: Path,
    calibration: Path,
    answer: Path,
    findings: Path,
    written: list[Any] | None,
    scores: Sequence[Path] = (),
    **keys: Any,
) -> None:
    nodes, fit = Network.load(network), load_record(calibration)
    tested, null = check_entry(nodes, fit, load_cuts(hierarchy), load_kind(hierarchy), **keys)
    save_table(findings, tested.table())
    held_out = HeldOut(*map(load_scores, scores)) if scores else None
    record = full_record(tested, null, held_out, Entry(*written) if written else None)
    save_record(answer, record)
    if written:
        simulated = " (simulated data)" * written[1].get("simulated", False)
        announce(f"The answer{simulated}, while the ensembles and figures go on:")
        # The advice waits for the run's last lines, as no other run can start before.
        for line in (line for name, line in record["lines"].items() if name != "next"):
            announce(f"  {line}")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
