"""The bytes of a file, be it on disk, gzipped or inside a zip: streamed, checked and limited."""

import struct
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import cast

from isal import igzip, igzip_lib

from netrenorm.errors import InputError

MB = 10**6
GB = 10**9

# Real tables shrink 3 to 20 times. Small files are exempt, since they can do no harm.
MAX_EXPANSION = 200
_HARMLESS = 16 * MB

# The type stubs of isal declare this class as an instance.
_ISAL_ERROR = cast("type[Exception]", igzip_lib.IsalError)

_UNSUPPORTED = {
    b"Rar!\x1a": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"PAR1\x15": "a Parquet file",
    b"%PDF-": "a PDF document",
}


@dataclass(frozen=True)
class File:
    """A file on disk or a member of a zip, which may unpack to `limit` bytes."""

    path: Path
    limit: int
    member: zipfile.ZipInfo | None = None

    def __str__(self) -> str:
        return f"{self.member.filename} in {self.path}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        if self.member:
            return PurePosixPath(self.member.filename.replace("\\", "/")).name
        return self.path.name

    @property
    def size(self) -> int:
        """Bytes of content, as far as that is known without unpacking."""
        return self.member.file_size if self.member else self.path.stat().st_size

    def blocks(self, size: int) -> Generator[bytes, None, None]:
        """The unpacked content, in blocks of at most `size` bytes."""
        with _refusing_damage(self):
            stored = self.member.compress_size if self.member else self.path.stat().st_size
            self._check_size(self.size, stored)
            total = 0
            with closing(self._unpack(size)) as blocks:
                for block in blocks:
                    total += len(block)
                    self._check_size(total, stored)
                    yield block

    def head(self, size: int = 4096) -> bytes:
        with closing(self.blocks(size)) as blocks:
            return next(blocks, b"")

    def read(self) -> bytes:
        return b"".join(self.blocks(4 * MB))

    def _check_size(self, unpacked: int, stored: int) -> None:
        if unpacked > self.limit:
            raise InputError(
                f"{self} holds more than {self.limit // MB:,} MB, the limit for this input. "
                "Check that it is the right file, or keep only the rows and columns in use."
            )
        if unpacked > max(_HARMLESS, MAX_EXPANSION * stored):
            raise InputError(
                f"{self} unpacks to over {MAX_EXPANSION} times its size, which is the limit: "
                "real tables stay far below. If you trust the file, unpack it first."
            )

    def _unpack(self, size: int) -> Generator[bytes, None, None]:
        if self.member is None:
            with self.path.open("rb") as raw:
                stream = igzip.open(raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
                yield from iter(lambda: stream.read(size), b"")
        elif self.member.flag_bits & 1:
            raise InputError(f"{self} is protected by a password. Unpack it first.")
        elif self.member.compress_type == zipfile.ZIP_DEFLATED:
            yield from _inflate(self.path, self.member, size)
        else:
            with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as stream:
                yield from iter(lambda: stream.read(size), b"")


def open_file(path: str | Path, limit: int) -> File:
    """The file at `path`, unless its first bytes show that it holds no data."""
    file = File(Path(path), limit)
    if file.path.is_dir():
        raise InputError(f"{file} is a folder. Name the file in it that holds the table.")
    head = file.head()
    start = head.removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if not head:
        raise InputError(f"{file} is empty. Download or save it again.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(
            f"{file} is a Git LFS pointer, not the data. Run `git lfs pull` in its repository, "
            "or download the file itself."
        )
    if start.startswith((b"<!doctype", b"<html", b"<head", b"<body", b"<?xml", b"<!--")):
        raise InputError(
            f"{file} is a web page or XML, not a table: a failed download often leaves one. "
            "Download the data again, as CSV, zip or Excel."
        )
    for signature, kind in _UNSUPPORTED.items():
        if head.startswith(signature):
            raise InputError(
                f"{file} is {kind}, which cannot be read. Unpack it or save it as CSV."
            )
    return file


def zip_members(file: File) -> list[File] | None:
    """The files in a zip, or None if `file` is not one. A workbook, though a zip, is one file."""
    if file.member or not file.head().startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with _refusing_damage(file), zipfile.ZipFile(file.path) as archive:
        entries = archive.infolist()
    # [Content_Types].xml is no sign of one: the World Bank's older zips hold it beside a CSV.
    if any(entry.filename.startswith(("xl/workbook.", "mimetype")) for entry in entries):
        return None
    members = [File(file.path, file.limit, entry) for entry in entries if not entry.is_dir()]
    # macOS adds a hidden twin, ._NAME, of each file that it zips.
    return [member for member in members if not member.name.startswith(".")]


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


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{file.path} does not exist. Check its path in the config.") from None
    except PermissionError:
        raise InputError(f"{file.path} may not be read. Check its permissions.") from None
    except NotImplementedError:
        raise InputError(f"{file} uses an unsupported compression. Unpack it first.") from None
    except (
        zipfile.BadZipFile,
        _ISAL_ERROR,
        struct.error,
        EOFError,
        OSError,
        UnicodeDecodeError,
    ) as error:
        cause = str(error).replace("File is not a zip file", "the end of the zip is missing")
        raise InputError(
            f"{file} is truncated or damaged ({cause}). Download or copy it again."
        ) from None
