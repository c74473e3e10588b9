"""What a program that reads a result file relies on: its columns, keys or arrays."""

import csv
import json
import re

import numpy as np


def shapes(results):
    files = sorted(file for file in results.rglob("*") if file.is_file())
    return {file.relative_to(results).as_posix(): _shape(file) for file in files}


def _shape(file):
    if file.suffix == ".csv":
        with file.open(encoding="utf-8") as lines:
            return next(csv.reader(lines))
    if file.suffix == ".json":
        return sorted(_keys(json.loads(file.read_text(encoding="utf-8"))))
    if file.suffix == ".npz":
        with np.load(file) as arrays:
            kinds = {name: f"{one.dtype.kind}{one.ndim}" for name, one in arrays.items()}
        return sorted({f"{re.sub(r'_[0-9]+$', '_N', name)} {kinds[name]}" for name in kinds})
    return []


def _keys(record, above=""):
    for key, value in record.items():
        yield above + key
        if isinstance(value, dict):
            yield from _keys(value, f"{above}{key}.")
