"""Checksums of raw files, so that a re-run follows their content and not their dates."""

import hashlib
import os
import re
import time
from pathlib import Path

from netrenorm_config import STATE

_CACHE = STATE / "checksums"
# File systems stamp times coarsely. A file this young could change again under the same stamp.
_SETTLING_SECONDS = 2


def file_checksum(path: Path, remember: bool = True) -> str:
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
    if settled and remember:
        entry.parent.mkdir(parents=True, exist_ok=True)
        draft = entry.with_suffix(f".{os.urandom(4).hex()}")
        draft.write_text(f"{stamp} {checksum}")
        draft.replace(entry)
    return checksum


def files_within(path: Path, year: int | None) -> list[Path]:
    """The file itself or, of a folder of BACI, the files that the year needs."""
    if not path.is_dir():
        return [path] if path.exists() else []
    wanted = re.compile(f"y{year}|country_code" if year else "", re.I)
    return sorted(file for file in path.rglob("*") if file.is_file() and wanted.search(file.name))


def raw_checksum(path: Path, year: int | None, remember: bool = True) -> str:
    """A folder's is that of the listing that `sha256sum` prints for its files."""
    if not os.access(path, os.R_OK):
        return "unreadable"  # not fetched yet, or for the reading rule to refuse
    if not path.is_dir():
        return file_checksum(path, remember)
    files = files_within(path, year)
    lines = (f"{file_checksum(f, remember)}  {f.relative_to(path)}\n" for f in files)
    return hashlib.sha256(os.fsencode("".join(lines))).hexdigest()
