"""What the results folder says of itself: what is out of date, and which packages made the rest."""

import csv
import io
import json
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from netrenorm_planning.stamps import RESULTS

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
_COLUMN = "out_of_date"


def mark_outdated(outdated: Iterable[str]) -> None:
    """List these results, in results/ and in their own folders, and mark pages and claims."""
    listed: dict[Path, list[str]] = defaultdict(list)
    for file in map(Path, sorted(outdated)):
        for folder in {RESULTS, _top_folder(file)}:
            listed[folder].append(f"{file.relative_to(folder)}\n")
        if file.suffix == ".html":
            _amend(file, _with_banner)
        elif file == RESULTS / "claims.csv":
            _amend(file, _with_column)
    for listing in [*RESULTS.glob(LISTING), *RESULTS.glob(f"*/{LISTING}")]:
        if listing.parent not in listed:
            listing.unlink()
    for folder, lines in listed.items():
        _write_if_new(folder / LISTING, _PREFACE + "".join(lines))


def record_versions(records: Mapping[str, Mapping[str, Any]]) -> None:
    """Write versions.json into each folder of results/, from its results' records."""
    found: dict[Path, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for file, record in records.items():
        for package, version in record["versions"].items():
            found[_top_folder(Path(file))][package].add(version)
    found.pop(RESULTS, None)
    for folder, packages in found.items():
        versions = {name: ", ".join(sorted(packages[name])) for name in sorted(packages)}
        _write_if_new(folder / "versions.json", json.dumps(versions, indent=2) + "\n")


def _top_folder(file: Path) -> Path:
    return Path(*file.parent.parts[:2])


def _with_banner(page: bytes) -> bytes:
    body = re.search(rb"<body[^>]*>|\Z", page)
    assert body
    return page if _BANNER in page else page[: body.end()] + _BANNER + page[body.end() :]


def _with_column(table: bytes) -> bytes:
    rows = list(csv.reader(io.StringIO(table.decode(errors="replace"), newline="")))
    if not rows or _COLUMN in rows[0]:
        return table
    marked = io.StringIO()
    writer = csv.writer(marked, lineterminator="\n")
    writer.writerows([[*rows[0], _COLUMN], *([*row, "yes: run again"] for row in rows[1:])])
    return marked.getvalue().encode()


def _amend(file: Path, change: Callable[[bytes], bytes]) -> None:
    """The new bytes void the file's record, so the mark stays until the file is made again."""
    old, status = file.read_bytes(), file.stat()
    if (new := change(old)) != old:
        draft = file.with_name(f".{file.name}")
        draft.write_bytes(new)
        os.utime(draft, ns=(status.st_atime_ns, status.st_mtime_ns))
        draft.replace(file)


def _write_if_new(file: Path, text: str) -> None:
    if not file.exists() or file.read_bytes() != text.encode():
        file.write_bytes(text.encode())
