"""Checksums of raw files, so that a re-run follows their content and not their dates."""

import hashlib
import os
import time
from collections.abc import Iterable
from pathlib import Path

_CACHE = Path(".snakemake/netrenorm/checksums")
# File systems stamp times coarsely. A file this young could change again under the same stamp.
_SETTLING_SECONDS = 2


def file_checksum(path: Path) -> str:
    """The file's SHA-256. The file is read again only after something has touched it."""
    status = path.stat()
    # No program can set ctime back, so it reveals new content that keeps the old size and mtime.
    stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
    entry = _CACHE / hashlib.sha256(os.fsencode(path.resolve())).hexdigest()
    if entry.exists():
        known_stamp, _, known_checksum = entry.read_text().rpartition(" ")
        if known_stamp == stamp:
            return known_checksum

    settled = abs(time.time() - status.st_ctime) > _SETTLING_SECONDS
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    if settled:
        entry.parent.mkdir(parents=True, exist_ok=True)
        draft = entry.with_suffix(f".{os.urandom(4).hex()}")
        draft.write_text(f"{stamp} {checksum}")
        draft.replace(entry)
    return checksum


def folder_checksum(folder: Path, files: Iterable[Path]) -> str:
    """The SHA-256 of the listing that `sha256sum` prints for these files of the folder."""
    lines = (f"{file_checksum(file)}  {file.relative_to(folder)}\n" for file in sorted(files))
    return hashlib.sha256(os.fsencode("".join(lines))).hexdigest()
