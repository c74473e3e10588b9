"""Whether what a server sent can be a data file. What the data says is the readers' concern."""

import gzip
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from netrenorm.inputs.download.failures import Damaged, Failure, NotThere

HEAD = 1024
MAX_UNPACKED = 100 * 10**9  # All the years of BACI unpack to about a tenth of this.
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
ZIP_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
)
_XML_PROLOGUE = re.compile(rb"(\s|<\?.*?\?>|<!--.*?-->|<!doctype (graphml|gexf)[^>]*>)*", re.DOTALL)


def check_head(head: bytes, name: str) -> None:
    """Refuse a file by its first bytes. Servers send error pages with the status 200, too."""
    if not head.strip():
        raise Failure("the server sent an empty file")
    if head.startswith((ZIP, GZIP, b"<stata_dta>")):
        return
    # Without its byte-order mark and zeros, UTF-16 reads as ASCII.
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if _is_graph_xml(text, name):
        return
    if re.match(rb"<[!?a-z]", text) or b"<html" in text:
        raise NotThere("the server sent a web page or an XML message, not the data")
    if re.match(rb'\[?\s*\{\s*"(message|errors?)"', text):
        raise Failure("the server sent an error message, not the data")
    if text.startswith(b"version https://git-lfs"):
        raise Failure("the server sent a Git LFS pointer, not the file that it points to")
    if name.lower().endswith((".zip", ".xlsx")):
        raise NotThere("what the server sent is not a zip archive")


def _is_graph_xml(text: bytes, name: str) -> bool:
    root = _XML_PROLOGUE.sub(b"", text, count=1)
    if re.match(rb"<(\w+:)?(graphml|gexf)[\s>]", root):
        return True
    # A licence in a comment can outlast the head, and then only the name is left to go by.
    unseen = root.startswith(b"<!--") or (root != text and len(root) < len(b"<graphml "))
    return unseen and name.lower().endswith((".graphml", ".gexf"))


def check_archive(path: Path) -> bool:
    """Check the CRCs of a zip or gzip file. Return False for any other kind of file."""
    with path.open("rb") as file:
        magic = file.read(len(ZIP))
    try:
        if magic == ZIP:
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                    raise _too_large()
                for entry in archive.infolist():
                    if entry.header_offset < 0:
                        raise zipfile.BadZipFile
                    with archive.open(entry) as member:
                        _read_through(member)
        elif magic.startswith(GZIP):
            with gzip.open(path) as unpacked:
                _read_through(unpacked)
        else:
            return False
    except (*ZIP_FAULTS, gzip.BadGzipFile):
        raise Damaged("the archive is cut short, fails its CRC or cannot be unpacked") from None
    return True


def _read_through(stream: IO[bytes] | gzip.GzipFile) -> None:
    while stream.read(2**20):
        if stream.tell() > MAX_UNPACKED:
            raise _too_large()


def _too_large() -> Failure:
    return Failure(f"it unpacks to more than {MAX_UNPACKED:,} bytes, which is the limit")
