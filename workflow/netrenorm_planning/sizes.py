"""How large a user's network is, judged from its raw files, and what that adds to a step's needs.

A rule declares a base and an amount for each megabyte of `table_mb`. The numbers for everything
else that drives memory are all here. `python -m benchmarks.memory` checks them.
"""

import bz2
import gzip
import lzma
import math
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from netrenorm_planning.rawfiles import RawFile
from netrenorm_planning.studies import Study

Amount = float | Callable[[Any], float]


class Growth(NamedTuple):
    """Bytes that a rule takes beyond what it declares."""

    per_pair: float = 40  # of nodes, where there are distances. An N×N matrix takes 8.
    per_sampled_link: float = 0  # or node, in all the graphs of one level that it draws or reads
    per_distance_byte: float = 0  # of the distances' file
    # In all the chunks of one level. Direction or weights double what is measured of each.
    per_sampled_node: float = 0


GROWTH = {
    "read_network": Growth(per_distance_byte=6),
    "read_grouped_network": Growth(per_distance_byte=6),
    "refit_delta": Growth(per_pair=64),
    "view_levels": Growth(per_pair=56),
    "sample_ensemble": Growth(per_sampled_link=16),
    "measure_ensemble": Growth(per_sampled_node=100),
}
# A row of a table costs at least what one of this many bytes does, however short or well packed.
LINK_BYTES, NODE_BYTES = 14, 60
LINKS_PER_NODE = 2  # assumed where there is no node table
PAIRS_PER_MINUTE = 5e6
SUBMISSION_MB = 350  # for the two Snakemakes that Slurm's executor starts around a step
SAMPLED_LINKS_OF_AUTO = 1e8  # the most that `samples: auto` draws at one level
BUDGET_OF_AUTO = 3e8  # and the most nodes and links at all levels together

_SAMPLE_BYTES = 2**18
_BYTES_PER_BINARY_ROW = {b"PAR1": 3, b"ARRO": 4}  # Parquet and Feather, which are packed
_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}


class Content(NamedTuple):
    size: float = 0  # bytes, once unpacked
    rows: float = 0


class Extent(NamedTuple):
    nodes: float
    links: float
    table_mb: float
    pairs: float
    distance_bytes: float


def extent(study: Study) -> Extent:
    """All zeros for trade, whose networks have about 200 nodes."""
    files = {} if study.is_trade else {role: file.path for (role, _), file in study.raw.items()}
    edges, nodes, distances = (content(files.get(role)) for role in ("edges", "nodes", "distances"))
    count = nodes.rows or edges.rows / LINKS_PER_NODE
    if distances.size and not nodes.rows:
        count = min(2 * edges.rows, (distances.size / 2) ** 0.5)
    size = max(edges.size, LINK_BYTES * edges.rows) + max(nodes.size, NODE_BYTES * count)
    pairs = count**2 if "distances" in study.settings else 0
    return Extent(count, edges.rows, size / 1e6, pairs, distances.size)


def extra_mb(study: Study, rule: str) -> float:
    # In another workflow a rule's name may have a prefix.
    usual = Growth(per_pair=0) if "plot_" in rule else Growth()
    growth = next((GROWTH[name] for name in GROWTH if rule.endswith(name)), usual)
    size, samples = extent(study), study.settings["samples"]
    sampled = (size.nodes + size.links) * (1000 if samples == "auto" else samples) / study.chunks
    sampled = min(sampled, SAMPLED_LINKS_OF_AUTO) if samples == "auto" else sampled
    if samples == "auto":
        samples = min(1000, BUDGET_OF_AUTO / max(size.nodes + size.links, 1))
    kinds = 2 if study.settings.get("directed") or study.settings["weighted"] else 1
    drivers = size.pairs, sampled, size.distance_bytes, kinds * samples * size.nodes
    return sum(cost * amount for cost, amount in zip(growth, drivers, strict=True)) / 1e6


def resources(
    mb: Amount, minutes: Amount, study_of: Callable[[Any], Study | None]
) -> dict[str, Callable[..., int]]:
    """Memory and run time, from numbers or functions of the wildcards. Each retry doubles them."""

    def asked(amount: Amount, extra: float, wildcards: Any, attempt: int) -> int:
        declared = amount(wildcards) if callable(amount) else amount
        return math.ceil((declared + extra) * 2 ** (attempt - 1))

    def mem_mb(wildcards: Any, attempt: int, rulename: str) -> int:
        study = study_of(wildcards)
        return asked(mb, extra_mb(study, rulename) if study else 0, wildcards, attempt)

    def runtime(wildcards: Any, attempt: int) -> int:
        study = study_of(wildcards)
        extra = extent(study).pairs / PAIRS_PER_MINUTE if study else 0
        return asked(minutes, extra, wildcards, attempt)

    return {"mem_mb": mem_mb, "runtime": runtime}


def unpacked_mb(file: RawFile) -> float:
    # BACI is streamed, and only one year of it.
    return file.size_mb() if file.year else max(file.size_mb(), content(file.path).size / 1e6)


def content(file: Path | None) -> Content:
    """An estimate from the file's beginning. A file that cannot be read is its reader's matter."""
    with suppress(OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
        if file and file.is_file():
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
