"""Read a user's own network."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.inputs.networks.summary import transcript
from netrenorm.records.json_files import save_record
from netrenorm.records.provenance import check_source, source_record


def main(
    network: Path, provenance: Path, sources: dict[str, Any], choices: dict[str, Any], **raw: Path
) -> None:
    for role, file in raw.items():
        check_source(file, sources[role])
    with transcript() as said:
        read, notes = read_network(**raw, choices=ReadOptions(**choices))
    read.save(network)
    records = {role: source_record(file, sources[role]) for role, file in raw.items()}
    save_record(provenance, {"sources": records, "notes": notes, **said})


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
