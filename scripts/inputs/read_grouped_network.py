"""Read nodes whose links are known only between their groups, or only by their totals."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.networks.node_totals import read_totals
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_grouped_network
from netrenorm.inputs.networks.summary import transcript
from netrenorm.records.json_files import save_record
from netrenorm.records.provenance import check_source, source_record


def main(
    members: Path,
    group_links: Path,
    provenance: Path,
    choices: dict[str, Any],
    sources: dict[str, Any],
    **raw: Path,
) -> None:
    for role, file in raw.items():
        check_source(file, sources[role])
    with transcript() as said:
        options, distances = ReadOptions(**choices), raw.get("distances")
        if column := options.edges_between:
            given = raw["edges"], raw.get("nodes"), distances
            read, links, notes = read_grouped_network(*given, column, options)
        else:
            read, links, notes = read_totals(raw["nodes"], distances, options)
    read.save(members)
    links.save(group_links)
    records = {role: source_record(file, sources[role]) for role, file in raw.items()}
    save_record(provenance, {"sources": records, "notes": notes, **said})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
