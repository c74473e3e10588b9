"""The bytes of a file, be it plain, compressed or in an archive: streamed, checked and limited."""

import re
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath

from netrenorm.errors import InputError
from netrenorm.inputs.tables import packing

MB = 10**6
GB = 10**9

# Real tables shrink 3 to 20 times. Small files are exempt, since they can do no harm.
MAX_EXPANSION = 200
_HARMLESS = 16 * MB
MAX_TAR_ENTRIES = 10_000

_UNSUPPORTED = {
    b"Rar!\x1a": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"%PDF-": "a PDF document",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
    b"\x80\x03c": "a pickle",
    b"\x80\x02c": "a pickle",
    b"\xe2\x9b\xbe gt": "in graph-tool's own format",
}


@dataclass(frozen=True)
class File:
    """A file on disk or a member of an archive, which may unpack to `limit` bytes.

    `encoding` is that of its text, if that is known and is not Unicode's.
    """

    path: Path
    limit: int
    member: zipfile.ZipInfo | tarfile.TarInfo | None = None
    encoding: str | None = None

    def __str__(self) -> str:
        return f"{self.title} in {self.path}" if self.member else str(self.path)

    @property
    def title(self) -> str:
        """Its path in its archive, or "" if it is in none."""
        if self.member is None:
            return ""
        name = (
            self.member.name if isinstance(self.member, tarfile.TarInfo) else self.member.filename
        )
        return "".join(letter if letter.isprintable() else "?" for letter in name)

    @property
    def name(self) -> str:
        if self.member:
            return PurePosixPath(self.title.replace("\\", "/")).name
        return self.path.name

    @property
    def size(self) -> int:
        """Bytes of content, as far as that is known without unpacking."""
        if isinstance(self.member, tarfile.TarInfo):
            return self.member.size
        return self.member.file_size if self.member else self.path.stat().st_size

    def blocks(self, size: int) -> packing.Blocks:
        """The unpacked content, in blocks of at most `size` bytes."""
        with _refusing_damage(self):
            stored = getattr(self.member, "compress_size", self.path.stat().st_size)
            self.check_size(self.size, stored)
            total = 0
            with closing(packing.decompressed(self._stored_blocks(size), size)) as blocks:
                for block in blocks:
                    total += len(block)
                    self.check_size(total, stored)
                    yield block

    def head(self, size: int = 4096) -> bytes:
        with closing(self.blocks(size)) as blocks:
            return next(blocks, b"")

    def read(self) -> bytes:
        return b"".join(self.blocks(4 * MB))

    def check_size(self, unpacked: int, stored: int) -> None:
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

    def _stored_blocks(self, size: int) -> packing.Blocks:
        if self.member is None:
            return packing.disk_blocks(self.path, size)
        if isinstance(self.member, tarfile.TarInfo):
            return packing.tar_blocks(self.path, self.member, size)
        if self.member.flag_bits & 1:
            raise InputError(f"{self} is protected by a password. Unpack it first.")
        return packing.zip_blocks(self.path, self.member, size)


def open_file(path: str | Path, limit: int, encoding: str | None = None) -> File:
    """The file at `path`, unless its first bytes show that it holds no data."""
    file = File(Path(path), limit, encoding=encoding)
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
    markup = start.startswith((b"<!doctype", b"<html", b"<head", b"<body", b"<?xml", b"<!--"))
    if markup and not re.search(rb"(<|:|doctype )(graphml|gexf)\b", file.head(2**16).lower()):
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


def archive_members(file: File) -> list[File] | None:
    """The files in a zip or tar, or None if `file` is neither. A workbook is one file."""
    head = file.head()
    entries: list[zipfile.ZipInfo] | list[tarfile.TarInfo]
    if file.member:
        return None
    if packing.is_tar(head):
        entries = _tar_entries(file)
    elif packing.is_zip(head) and packing.is_zip(next(packing.disk_blocks(file.path, 4))):
        with _refusing_damage(file), zipfile.ZipFile(file.path) as archive:
            if packing.is_workbook(archive):
                return None
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    else:
        return None
    members = [replace(file, member=entry) for entry in entries]
    # macOS adds a hidden twin, ._NAME, of each file that it packs.
    return [member for member in members if not member.name.startswith(".")]


def too_deep(file: File) -> InputError:
    return InputError(
        f"{file} is packed too deeply: the limit is one archive, and one compression of each "
        "file. Unpack it first."
    )


def _tar_entries(file: File) -> list[tarfile.TarInfo]:
    """Only plain files count: a link could lead anywhere. Nothing is written to disk."""
    with _refusing_damage(file), closing(file.blocks(MB)) as blocks:
        with tarfile.open(fileobj=packing.as_stream(blocks), mode="r|") as archive:
            entries = list(islice(archive, MAX_TAR_ENTRIES + 1))
        if len(entries) > MAX_TAR_ENTRIES:
            raise InputError(
                f"{file} holds more than {MAX_TAR_ENTRIES:,} files, which is the limit. "
                "Unpack it and name the file to use."
            )
        for _ in blocks:  # The checksum is at the very end.
            pass
    return [entry for entry in entries if entry.isfile() and not entry.issparse()]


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
    except packing.DAMAGE as error:
        cause = str(error).replace("File is not a zip file", "the end of the zip is missing")
        raise InputError(
            f"{file} is truncated or damaged ({cause}). Download or copy it again."
        ) from None
