"""Matrix Market, by SciPy, under a header that says what the entries show."""

import io
import re

import numpy as np
import pyarrow as pa
from scipy import sparse
from scipy.io import mmread

from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile, check_stated_size


def read_matrix_market(text: str) -> GraphFile:
    """Network Repository's headers may have one %, the wrong field, or the size in a comment."""
    top = re.match(r"\s*(?:[ \t]*(?:%[^\r\n]*)?[\r\n]+)*+", text)
    assert top is not None
    banner, *comments = top[0].strip().lower().splitlines() or [""]
    if re.search("complex|hermitian|skew", banner):
        raise FormatError("its entries are complex or skew-symmetric, and so are no links")
    body = text[top.end() :].replace("\r\n", "\n").replace("\r", "\n").strip()
    body = re.sub(r"\n[ \t]*(?:%[^\n]*)?(?=\n|\Z)", "", body)
    symmetric = "symmetric" in banner
    if "array" in banner:
        header, valued = f"array real {'symmetric' if symmetric else 'general'}", True
        height, width = _size(body, 2)
        if height * width > 2 * len(body):
            raise FormatError(f"it is too short for {height:,} × {width:,} entries")
    else:
        body = _with_size(body, comments)
        height, width, count = _size(body, 3)
        if count > body.count("\n"):
            raise FormatError(f"it has fewer than the {count:,} entries that it states")
        valued = count > 0 and len(body.split("\n", 2)[1].split()) > 2
        # As "general", each entry comes once, and none is mirrored.
        header = f"coordinate {'real' if valued else 'pattern'} general"
    check_stated_size(max(height, width), len(text))
    if re.search(r"[^\d\s.eE+-]", body):
        raise FormatError("an entry is not a plain number")
    body = re.sub(r"(?<=\s)\+", "", body) if "+" in body else body
    matrix = mmread(io.BytesIO(f"%%MatrixMarket matrix {header}\n{body}\n".encode()))
    entries = sparse.coo_array(np.tril(matrix) if symmetric and "array" in banner else matrix)

    names = [str(k + 1) for k in range(max(height, width))]
    if height != width:
        names = [f"row {k}" for k in names[:height]] + [f"column {k}" for k in names[:width]]
    ids = pa.array(names, pa.string())
    targets = entries.col + (height if height != width else 0)
    links = {"source": ids.take(entries.row), "target": ids.take(targets)}
    rows = entries.tocsr()
    two_way = symmetric or height != width or (rows != rows.T).nnz == 0
    return GraphFile(
        {"id": ids},
        links | ({"value": entries.data} if valued else {}),
        np.full(len(targets), two_way),
        sides=(ids[:height], ids[height:]) if height != width else None,
    )


def _with_size(body: str, comments: list[str]) -> str:
    entries = body.count("\n") + 1
    for comment in comments[-1:]:
        if re.fullmatch(rf"%+\s*\d+\s+\d+\s+{entries}\s*", comment):
            return f"{comment.lstrip('% ')}\n{body}"
    return body


def _size(body: str, numbers: int) -> list[int]:
    words = body.partition("\n")[0].split()
    if len(words) != numbers or not all(re.fullmatch(r"[0-9]{1,12}", word) for word in words):
        raise FormatError("it lacks the line that gives its size")
    return list(map(int, words))
