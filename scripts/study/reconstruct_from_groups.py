"""Infer the links between nodes from the links or flows between their groups, or from totals."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays
from netrenorm.study.reconstruction.coarse_entry import infer_entry
from netrenorm.study.reconstruction.merged import grouping_cuts, merged_table
from netrenorm.study.reconstruction.stored import links_table, save_samples
from netrenorm.study.views.inferred import inferred_atlas


def main(
    members: Path,
    group_links: Path,
    calibration: Path,
    views: Path,
    densities: Path,
    links: Path,
    graphs: Path,
    merged: Path,
    column: str | None,
    samples: str | int,
    listed: str | int,
    exact_flows: bool,
    identity: list[Any],
    **keys: Any,
) -> None:
    nodes = Network.load(members)
    with load_arrays(group_links) as stored:
        edges, flows = stored["edges"], stored.get("weights")
    found, table, record = infer_entry(nodes, column, edges, flows, **keys)
    save_record(calibration, record)
    save_table(densities, table)
    save_table(links, links_table(found.law, nodes.ids, listed=listed))
    cuts = grouping_cuts(nodes, column)
    save_table(merged, merged_table(found.law, cuts, listed))
    save_samples(graphs, found.law, len(nodes), identity, samples, exact_flows, cuts=cuts)
    inferred_atlas(nodes, column, edges, load_table(links, text=["source", "target"])).save(views)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
