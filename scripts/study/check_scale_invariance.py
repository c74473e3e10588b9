"""Fit δ afresh at each level, and test the model on the nodes and on every level."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record, save_record
from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import load_cuts, load_kind
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.command_text import Entry
from netrenorm.study.held_out.four_lines import full_record
from netrenorm.study.held_out.scoring import HeldOut
from netrenorm.study.held_out.stored_scores import load_scores
from netrenorm.study.levels import load_levels
from netrenorm.study.verdict.goodness_of_fit import goodness_of_fit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis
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
    draws: int | str,
    entry: str,
    length_unit: str,
    written: list[Any] | None,
    identity: list[Any],
    scores: Sequence[Path] = (),
) -> None:
    save_table(refits, refit_table(load_levels(levels), self_loops))
    estimator = Estimator.of(Network.load(network), load_record(calibration), self_loops=False)
    cuts, rng = load_cuts(hierarchy), generator(*identity, "verdict")
    kind = load_kind(hierarchy)
    tested = goodness_of_fit(
        estimator, cuts, rng, None if isinstance(draws, str) else draws, kind == "learned"
    )
    save_table(findings, tested.table())
    null = NullHypothesis(estimator, cuts, kind, entry, length_unit)
    held_out = HeldOut(*map(load_scores, scores)) if scores else None
    save_record(answer, full_record(tested, null, held_out, Entry(*written) if written else None))


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
