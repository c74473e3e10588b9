"""Infer the network from each of its coarse graphs, and score that against the truth."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import load_record
from netrenorm.records.npz_files import load_arrays
from netrenorm.study.levels import load_blocks
from netrenorm.study.reconstruction.stored import links_table, save_samples
from netrenorm.study.reconstruction.trials import (
    load_known,
    reconstruct_entry,
)


def main(
    network: Path,
    levels: Path,
    calibration: Path,
    scores: Path,
    methods: Path,
    links: Path,
    graphs: Path,
    blocks: str | int,
    samples: str | int,
    listed: str | int,
    exact_flows: bool | None,
    identity: list[Any],
) -> None:
    with load_arrays(network) as stored:
        ids = stored["ids"]
    model, record = next(load_blocks(levels)).model, load_record(calibration)
    trials, truth = reconstruct_entry(model, load_known(levels), record, blocks, identity)
    save_table(scores, trials.scores)
    save_table(methods, trials.methods)
    save_table(links, links_table(trials.chosen, ids, truth, listed))
    save_samples(graphs, trials.chosen, len(ids), identity, samples, bool(exact_flows), truth=truth)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
