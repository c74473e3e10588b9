"""How large an entry is, judged from its raw files: what a rule's memory and time grow with."""

import bz2
import gzip
import lzma
import math
import zipfile
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from netrenorm_config.fingerprints import files_within
from netrenorm_config.studies import FROM_POINTS, Study

# A row of a table costs at least what one of this many bytes does, however short or well packed.
LINK_BYTES, NODE_BYTES = 14, 60
LINKS_PER_NODE = 2  # assumed where there is no node table
MOST_MATRIX_NODES = 10_000  # above it, coordinates give no matrix
POINT_BYTES = 100  # and a tree of them costs what a table with so much more a node does
BUDGET_OF_AUTO = 3e8  # the most nodes and links that `samples: auto` draws
MOST_EXPANDED_NODES = 4000  # up to which rivals and reconstruction write mixing out

_SAMPLE_BYTES = 2**18
_BYTES_PER_BINARY_ROW = {b"PAR1": 3, b"ARRO": 4}  # Parquet and Feather, which are packed
_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


class Content(NamedTuple):
    size: float = 0  # bytes, once unpacked
    rows: float = 0


def extent(study: Study) -> dict[str, float]:
    """A network of trade has about 200 nodes, so only its raw files and its samples count."""
    keys = study.settings
    files = {role: content(file.path) for (role, year), file in study.raw.items() if not year}
    edges, nodes, distances = (
        files.get(role, Content()) for role in ("edges", "nodes", "distances")
    )
    nodes = Content(*map(sum, zip(nodes, files.get("target_nodes", Content()), strict=True)))
    count = nodes.rows or edges.rows / LINKS_PER_NODE
    if distances.size and not nodes.rows:
        count = min(2 * edges.rows, (distances.size / 2) ** 0.5)
    table = max(edges.size, LINK_BYTES * edges.rows) + max(nodes.size, NODE_BYTES * count)
    paired = count if "distances" in keys else 0
    if keys.get("distances") in FROM_POINTS and count > MOST_MATRIX_NODES:
        # The count is an estimate, and with few links most nodes may be dropped.
        sure = nodes.rows > 1.1 * MOST_MATRIX_NODES or edges.rows > MOST_MATRIX_NODES**2 / 100
        sure &= keys["unlinked"] == "keep" or edges.rows > 10 * count
        paired, table = 0 if sure else MOST_MATRIX_NODES, table + POINT_BYTES * count
    items, is_auto = count + edges.rows, keys["samples"] == "auto"
    samples = min(1000, BUDGET_OF_AUTO / max(items, 1)) if is_auto else keys["samples"]
    # A band needs a node's outermost values alone. Direction or weights double what is measured.
    rows = (
        (samples / 10 + 40) * (samples >= 40) * (1 + bool(keys.get("directed") or keys["weighted"]))
    )
    # A level of up to 1,024 blocks holds the weights of all its graphs.
    weights = keys["weighted"] * min(samples * min(edges.rows, 1e6), 4e7 if is_auto else math.inf)
    years = [files_within(file.path, file.year) for file in study.raw.values() if file.year]
    # Sums for learned mixing hold four times the links, and a small mixing may become a matrix.
    table *= 4 if keys.get("mixing") == "learned" else 1
    sided = keys.get("two_sided") or "target_nodes" in files
    expanded = min(count, MOST_EXPANDED_NODES) if "mixing" in keys or sided else 0
    return {
        "table_mb": table / 1e6,  # the links and nodes as plain tables
        "million_pairs": max(paired, expanded) ** 2 / 1e6,
        "million_drawn_links": samples * items / 1e6,
        "million_held_values": (8 * rows * count + 3 * weights) / 1e6,
        "million_stated_links": keys.get("links", keys.get("density", 0) * count**2) / 1e6,
        "thousand_samples": samples / 1000,
        "distances_mb": distances.size / 1e6,
        "gdp_mb": files.get("gdp", Content()).size / 1e6,
        "trade_mb": max((sum(f.stat().st_size for f in one) for one in years), default=0) / 1e6,
    }


def content(file: Path) -> Content:
    """An estimate from the file's beginning. A file that cannot be read is its reader's matter."""
    with suppress(OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        if file.is_file():
            return _content(file, file.stat().st_size)
    return Content()


@cache
def _content(file: Path, size: float) -> Content:
    with file.open("rb") as stream:
        head = stream.read(_SAMPLE_BYTES)
        stream.seek(0)
        if head[:4] in _BYTES_PER_BINARY_ROW:
            return Content(size, size / _BYTES_PER_BINARY_ROW[head[:4]])
        if head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(stream) as archive:
                members = sorted(archive.infolist(), key=lambda member: member.file_size)
                size = sum(member.file_size for member in members)
                with archive.open(members[-1]) as largest:
                    head = largest.read(_SAMPLE_BYTES)
        elif packing := next((_PACKINGS[key] for key in _PACKINGS if head.startswith(key)), None):
            with packing.open(stream) as unpacked:
                # Several blocks, as the packed file is read ahead by up to one.
                head = unpacked.read(32 * _SAMPLE_BYTES)
                size *= len(head) / stream.tell()
    # Rows may end in either character, and a workbook's are XML elements.
    rows = max(map(head.count, (b"\n", b"\r", b"</row>")))
    return Content(size, size * rows / max(len(head), 1))
