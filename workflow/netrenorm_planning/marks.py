"""What the results folder says of itself: what is out of date, and which packages made the rest."""

import json
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netrenorm_planning import RESULTS

LISTING = "OUTDATED.txt"
_PREFACE = """\
These results are out of date: the data, the config or the code has changed since they were made.
Run their target to make them again. Any that are still listed after a successful run of it are no
longer asked for by the config, and can be deleted.

"""
_BANNER = (
    b'<p id="out-of-date" role="alert" style="margin:0;padding:1em;background:#a4161a;color:#fff;'
    b'font:bold 1.1em sans-serif">This page is out of date: the data, the config or the code has '
    b"changed since it was made. Run the workflow again before you use its numbers.</p>"
)
_HEADING, _CELL = b",out_of_date\n", b",yes: run again\n"


def is_markable(file: Path) -> bool:
    return file.suffix == ".html" or file == RESULTS / "claims.csv"


def unmarked(file: Path) -> bytes:
    return file.read_bytes().replace(_BANNER, b"").replace(_HEADING, b"\n").replace(_CELL, b"\n")


def mark_outdated(files: set[str], outdated: set[str]) -> None:
    """List what is outdated, in results/ and in its own folder, and mark pages and claims."""
    for name in files:
        if is_markable(file := Path(name)):
            _replace(file, _marked(file) if name in outdated else unmarked(file))
    # `netrenorm analyze` writes a front page that is no job's, from the entries' pages.
    pages = [name for name in files if Path(name).match("results/*/index.html")]
    for front in (RESULTS / "index.html", RESULTS / "entries.html"):
        if front.exists() and str(front) not in files:
            written = front.stat().st_mtime
            is_old = any(page in outdated or Path(page).stat().st_mtime > written for page in pages)
            _replace(front, _marked(front) if is_old else unmarked(front))
    listed: dict[Path, list[str]] = defaultdict(list)
    for file in map(Path, sorted(outdated)):
        for folder in {RESULTS, _top_folder(file)}:
            listed[folder].append(f"{file.relative_to(folder)}\n")
    for listing in [*RESULTS.glob(LISTING), *RESULTS.glob(f"*/{LISTING}")]:
        if listing.parent not in listed:
            listing.unlink()
    for folder, lines in listed.items():
        _replace(folder / LISTING, (_PREFACE + "".join(lines)).encode())


def record_versions(records: Mapping[str, Mapping[str, Any]]) -> None:
    """Write versions.json into each folder of results/, from its results' records."""
    found: dict[Path, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for file, record in records.items():
        for package, version in record["versions"].items():
            found[_top_folder(Path(file))][package].add(version)
    found.pop(RESULTS, None)
    for folder, packages in found.items():
        versions = {name: ", ".join(sorted(packages[name])) for name in sorted(packages)}
        _replace(folder / "versions.json", json.dumps(versions, indent=2).encode() + b"\n")


def _top_folder(file: Path) -> Path:
    return Path(*file.parent.parts[:2])


def _marked(file: Path) -> bytes:
    plain = unmarked(file)
    if file.suffix == ".html":
        return re.sub(rb"<body[^>]*>|\Z", lambda body: body[0] + _BANNER, plain, count=1)
    # A row ends at a line break outside quotes.
    rows = re.findall(rb'((?:[^"\n]|"[^"]*")*)\n', plain)
    return b"".join(row + (_CELL if number else _HEADING) for number, row in enumerate(rows))


def _replace(file: Path, content: bytes) -> None:
    """A file that is there keeps its date, so that a mark starts no job."""
    if not file.exists():
        file.write_bytes(content)
    elif file.read_bytes() != content:
        (draft := file.with_name(f".{file.name}")).write_bytes(content)
        os.utime(draft, ns=(file.stat().st_atime_ns, file.stat().st_mtime_ns))
        draft.replace(file)
