"""Where each raw input came from, recorded with the results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netrenorm.errors import InputError
from netrenorm.records.json_files import load_record


def check_source(file: Path, source: Mapping[str, Any]) -> None:
    """Refuse a file that is not the one whose checksum the config gives."""
    required = source["required_sha256"]
    if required and required != source["sha256"]:
        raise InputError(
            f"{file} has the SHA-256 {source['sha256']}, but the config requires {required} for "
            f"`{source['key']}`. Restore that file or, to accept this one, change `checksums`."
        )


def source_record(file: Path, source: Mapping[str, Any], version: str = "") -> dict[str, Any]:
    """The file's address, version and checksum, and what is known of its download."""
    record = {"address": source["address"], "version": version, "sha256": source["sha256"]}
    receipt = file.with_name(f"{file.name}.receipt.json")
    if receipt.exists() and (download := load_record(receipt))["sha256"] == source["sha256"]:
        record |= {key: download.get(key) for key in ("final_url", "last_modified", "retrieved")}
    return record
