"""Infer the links between nodes from the links or flows between their groups."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.records.npz_files import load_arrays
from netrenorm.study.reconstruction.coarse_entry import reconstruct_groups, record
from netrenorm.study.reconstruction.density import by_density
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
    column: str,
    fine_links: int | None,
    reciprocity: bool,
    samples: int,
    listed: str | int,
    exact_flows: bool,
    source: str,
    identity: list[Any],
    **exponents: Any,
) -> None:
    nodes = Network.load(members)
    with load_arrays(group_links) as stored:
        edges, flows = stored["edges"], stored.get("weights")
    known: dict[str, Any] = {"flows": flows, "links": fine_links, "reciprocity": reciprocity}
    found = reconstruct_groups(nodes, column, edges, source=source, **known, **exponents)
    table = by_density(found.law)
    given = {"group_links": len(edges), "links": fine_links, **exponents}
    save_record(calibration, record(found, nodes, column, table, **given))
    save_table(densities, table)
    save_table(links, links_table(found.law, nodes.ids, listed=listed))
    save_samples(graphs, found.law, len(nodes), samples, identity, exact_flows)
    inferred_atlas(nodes, column, edges, load_table(links, text=["source", "target"])).save(views)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
