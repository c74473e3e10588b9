"""Fit δ afresh at each level, and test the model on the nodes and on every level."""

from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record, save_record
from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import load_cuts, load_kind
from netrenorm.study.levels import load_levels
from netrenorm.study.member import Member
from netrenorm.study.verdict.answer import record
from netrenorm.study.verdict.judgement import judge
from netrenorm.study.verdict.refits import refit_table
from netrenorm.study.verdict.subject import Subject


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
    identity: list[Any],
) -> None:
    save_table(refits, refit_table(load_levels(levels), self_loops))
    member = Member.of(Network.load(network), load_record(calibration), self_loops=False)
    cuts, rng = load_cuts(hierarchy), generator(*identity, "verdict")
    judgement = judge(member, cuts, rng, None if isinstance(draws, str) else draws)
    save_table(findings, judgement.table())
    save_record(answer, record(judgement, Subject(member, cuts, load_kind(hierarchy), entry)))
