"""Read a user's own network."""

from pathlib import Path
from typing import Any

from netrenorm.provenance import check_source, source_record
from netrenorm.readers.networks import read_network
from netrenorm.storage import save_record


def main(network: Path, provenance: Path, sources: dict[str, Any], **raw: Path) -> None:
    for role, file in raw.items():
        check_source(file, sources[role])
    read, notes = read_network(raw["edges"], raw["nodes"], raw.get("distances"))
    read.save(network)
    records = {role: source_record(file, sources[role]) for role, file in raw.items()}
    save_record(provenance, {"sources": records, "notes": notes})
