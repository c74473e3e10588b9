"""The record kept of each result: a stamp of all that it was made from, and of its own bytes.

The launcher writes these in each step's environment, so only the standard library may be used.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

RESULTS = Path("results")
RECORDS = RESULTS / ".made"
_END_BYTES = 2**17


def is_result(file: str | Path) -> bool:
    return str(file).startswith(f"{RESULTS}/")


def stamp_from(recipe: str, input_stamps: Iterable[str | None]) -> str:
    return hashlib.sha256(json.dumps([recipe, sorted(map(str, input_stamps))]).encode()).hexdigest()


def record_path(file: str | Path) -> Path:
    return RECORDS / f"{str(file).removeprefix(f'{RESULTS}/')}.made"


def write_record(file: Path, record: dict[str, Any]) -> None:
    path = record_path(file)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(record | {"bytes": _digest(file)}))


def read_record(file: str | Path) -> dict[str, Any]:
    """The file's record. It is empty if there is none, or if it is that of other bytes."""
    try:
        record = json.loads(record_path(file).read_bytes())
        return record if record["bytes"] == _digest(Path(file)) else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


def _digest(file: Path) -> str:
    """The size and both ends, as results can be gigabytes. An npz ends with its arrays' CRCs."""
    with file.open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        digest = hashlib.sha256(stream.read(_END_BYTES))
        stream.seek(max(size - _END_BYTES, _END_BYTES))
        digest.update(stream.read())
    return f"{size} {digest.hexdigest()}"
