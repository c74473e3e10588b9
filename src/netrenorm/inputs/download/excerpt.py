"""A small zip made of some members of a large one, whose packed bytes are copied as they are."""

import io
import struct
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from netrenorm.inputs.download.content import ZIP, ZIP_FAULTS
from netrenorm.inputs.download.failures import Damaged, Failure

MAX_MEMBER = 4 * 10**9  # Ten times a year of BACI, and small enough to write without zip64.
_MAX_DIRECTORY = 16 * 10**6
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_UTF8_NAMES, _ENCRYPTED, _JANUARY_1980 = 0x800, 0x1, 0x21

# Either bytes to write, or the span of the large zip to copy.
Piece = bytes | range


@dataclass(frozen=True)
class Archive:
    """A zip of `size` bytes, near or far. `read(start, stop)` yields that span of it."""

    size: int
    read: Callable[[int, int], Iterator[bytes]]

    def members(self) -> list[zipfile.ZipInfo]:
        try:
            with zipfile.ZipFile(_Window(self)) as archive:
                return archive.infolist()
        except ZIP_FAULTS:
            raise Damaged("it is not a zip archive, or is cut short") from None

    def excerpt(self, members: Sequence[zipfile.ZipInfo]) -> list[Piece]:
        """The pieces of a zip of `members`, without their folders, dates or permissions."""
        if sum(max(member.file_size, member.compress_size) for member in members) > MAX_MEMBER:
            raise Failure(f"{members[0].filename} is over the limit of {MAX_MEMBER:,} bytes")
        pieces: list[Piece] = []
        directory = b""
        for member in members:
            method = member.compress_type
            if member.flag_bits & _ENCRYPTED or method not in (0, zipfile.ZIP_DEFLATED):
                raise Failure(f"{member.filename} is encrypted, or not packed with deflate")
            name = base_name(member).encode()
            # The fields that a member's own header and its entry in the directory have in common.
            shared = struct.pack(
                "<5H3L2H",
                *(20, _UTF8_NAMES, method, 0, _JANUARY_1980),
                *(member.CRC, member.compress_size, member.file_size, len(name), 0),
            )
            place = struct.pack("<3H2L", 0, 0, 0, 0, sum(map(len, pieces)))
            directory += b"PK\x01\x02" + struct.pack("<H", 20) + shared + place + name
            pieces += [ZIP + shared + name, self._packed_span(member)]
        count, offset = len(members), sum(map(len, pieces))
        end = b"PK\x05\x06" + struct.pack("<4H2LH", 0, 0, count, count, len(directory), offset, 0)
        return [*pieces, directory + end]

    def assemble(self, pieces: Sequence[Piece], skip: int) -> Iterator[bytes]:
        """The bytes of `pieces` after the first `skip`."""
        for piece in pieces:
            rest, skip = piece[skip:], max(skip - len(piece), 0)
            if isinstance(rest, bytes):
                yield rest
            else:
                yield from self.read(rest.start, rest.stop)

    def _packed_span(self, member: zipfile.ZipInfo) -> range:
        # The header's length is not in the directory: the two may have different extra fields.
        start = member.header_offset + _LOCAL_HEADER.size
        if member.header_offset >= 0 and start <= self.size:
            header = b"".join(self.read(member.header_offset, start))
            signature, name_length, extra_length = _LOCAL_HEADER.unpack(header)
            start += name_length + extra_length
            if signature == ZIP and start + member.compress_size <= self.size:
                return range(start, start + member.compress_size)
        raise Damaged(f"{member.filename} is not where the archive's directory says")


def base_name(member: zipfile.ZipInfo) -> str:
    return PurePosixPath(member.filename.replace("\\", "/")).name


class _Window(io.BufferedIOBase):
    """An archive as a file, so that `zipfile` reads its directory, zip64 included."""

    def __init__(self, archive: Archive) -> None:
        self._archive, self._position = archive, 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._archive.size)[whence]
        if position < 0:
            raise OSError("seek before the start")
        self._position = position
        return position

    def read(self, size: int | None = -1) -> bytes:
        start, end = self._position, self._archive.size
        stop = end if size is None or size < 0 else min(start + size, end)
        if stop - start > _MAX_DIRECTORY:
            raise Failure(f"its directory is over the limit of {_MAX_DIRECTORY:,} bytes")
        self._position = max(start, stop)
        return b"".join(self._archive.read(start, stop))
