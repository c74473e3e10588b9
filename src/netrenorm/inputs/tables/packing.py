"""Compressed streams and the members of zip and tar archives, as blocks of bytes."""

import bz2
import io
import lzma
import re
import struct
import tarfile
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any, cast

import pyarrow as pa
from isal import igzip, igzip_lib

Blocks = Generator[bytes, None, None]

# What damage raises. The type stubs of isal declare its class as an instance.
DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    lzma.LZMAError,
    cast("type[Exception]", igzip_lib.IsalError),
    struct.error,
    EOFError,
    OSError,
    UnicodeDecodeError,
)

_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": igzip.open,
    rb"BZh\d(1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda stream: pa.CompressedInputStream(stream, "zstd"),
}


class _Stream(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self.blocks, self.rest = blocks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self.rest = self.rest or memoryview(next(self.blocks, b""))
        size = min(len(buffer), len(self.rest))
        buffer[:size], self.rest = self.rest[:size], self.rest[size:]
        return size


def as_stream(blocks: Iterator[bytes]) -> io.BufferedReader:
    return io.BufferedReader(_Stream(filter(None, blocks)))


def is_compressed(head: bytes) -> bool:
    return any(re.match(signature, head) for signature in _COMPRESSIONS)


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    # [Content_Types].xml is no sign of one: the World Bank's older zips hold it beside a CSV.
    return any(name.startswith(("xl/workbook.", "mimetype")) for name in archive.namelist())


def disk_blocks(path: Path, size: int) -> Blocks:
    with path.open("rb") as raw:
        yield from iter(lambda: raw.read(size), b"")


def decompressed(blocks: Blocks, size: int) -> Blocks:
    """The blocks without one layer of compression, if they have any."""
    with closing(blocks):
        first = next(blocks, b"")
        whole = chain([first], blocks)
        for signature, opener in _COMPRESSIONS.items():
            if re.match(signature, first):
                with opener(as_stream(whole)) as stream:
                    yield from iter(lambda: stream.read(size), b"")
                return
        yield from filter(None, whole)


def tar_blocks(path: Path, member: tarfile.TarInfo, size: int) -> Blocks:
    with closing(decompressed(disk_blocks(path, 2**20), 2**20)) as blocks:
        stream = as_stream(blocks)
        for start in range(0, member.offset_data, 2**20):
            stream.read(min(2**20, member.offset_data - start))
        for start in range(0, member.size, size):
            yield stream.read(min(size, member.size - start))


def zip_blocks(path: Path, member: zipfile.ZipInfo, size: int) -> Blocks:
    if member.compress_type == zipfile.ZIP_DEFLATED:
        yield from _inflate(path, member, size)
    else:
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            yield from iter(lambda: stream.read(size), b"")


def _inflate(path: Path, member: zipfile.ZipInfo, size: int) -> Iterator[bytes]:
    """A deflated member through ISA-L, which is about three times as fast as `zipfile`."""
    with path.open("rb") as raw:
        raw.seek(member.header_offset)
        signature, name_length, extra_length = struct.unpack("<4s22xHH", raw.read(30))
        if signature != b"PK\x03\x04":
            raise zipfile.BadZipFile("its index points to no file")
        raw.seek(name_length + extra_length, 1)
        # This mode reads bare deflate data and keeps its CRC-32 on the way.
        inflater = igzip_lib.IgzipDecompressor(flag=igzip_lib.DECOMP_GZIP_NO_HDR)
        left, total = member.compress_size, 0
        while not inflater.eof:
            packed = raw.read(min(size, left)) if inflater.needs_input else b""
            left -= len(packed)
            block = inflater.decompress(packed, size)
            total += len(block)
            if block:
                yield block
            elif not packed and not inflater.eof and (left == 0 or not raw.peek(1)):
                raise EOFError("it ends early")
    if (inflater.crc, total) != (member.CRC, member.file_size):
        raise zipfile.BadZipFile("its CRC does not match")
