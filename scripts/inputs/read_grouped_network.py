"""Read nodes whose links are known only between their groups."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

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
        read, links, notes = read_grouped_network(
            raw["edges"],
            raw.get("nodes"),
            raw.get("distances"),
            choices["edges_between"],
            ReadOptions(**choices),
        )
    read.save(members)
    links.save(group_links)
    records = {role: source_record(file, sources[role]) for role, file in raw.items()}
    save_record(provenance, {"sources": records, "notes": notes, **said})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
