"""Records between steps, as JSON. Equal content gives equal bytes."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def save_record(path: Path, record: Mapping[str, Any]) -> None:
    """Write strict JSON. Give None for a missing number: NaN is refused."""
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def load_record(path: Path) -> dict[str, Any]:
    record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    return record
