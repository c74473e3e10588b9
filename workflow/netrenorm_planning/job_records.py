"""What a job records of each result: all that it was made from, and its own bytes."""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

from netrenorm_planning import RESULTS
from netrenorm_planning.marks import is_markable, unmarked

RECORDS = RESULTS / ".made"
_END_BYTES = 2**17

Record = dict[str, Any]


def checksum_of(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def write_record(file: Path, record: Record) -> None:
    path = RECORDS / f"{file.relative_to(RESULTS)}.made"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(record | {"bytes": _digest(file)}))


def read_record(file: str) -> Record:
    """Empty if there is none, or if it is that of other bytes. A deleted file keeps its record."""
    try:
        record = json.loads((RECORDS / f"{Path(file).relative_to(RESULTS)}.made").read_bytes())
        is_intact = not Path(file).exists() or record["bytes"] == _digest(Path(file))
        return record if is_intact and "rule" in record else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def recorded_files() -> list[str]:
    return [str(RESULTS / p.relative_to(RECORDS).with_suffix("")) for p in RECORDS.rglob("*.made")]


def stamp(file: str) -> str | None:
    """What an input counts as: all that is behind it or, if another workflow made it, its bytes."""
    return read_record(file).get("stamp") or (_digest(Path(file)) if Path(file).exists() else None)


def _digest(file: Path) -> str:
    """The size and both ends, as results can be gigabytes. An npz ends with its arrays' CRCs."""
    if file.is_dir():
        return checksum_of({one.name: _digest(one) for one in file.glob("[!.]*")})
    if is_markable(file):
        return hashlib.sha256(unmarked(file)).hexdigest()
    with file.open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        digest = hashlib.sha256(stream.read(_END_BYTES))
        stream.seek(max(size - _END_BYTES, _END_BYTES))
        digest.update(stream.read())
    return f"{size} {digest.hexdigest()}"
