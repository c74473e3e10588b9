"""Text in any encoding, as UTF-8 blocks that end where a row ends."""

import codecs
from collections.abc import Generator, Iterator
from itertools import chain

from netrenorm.errors import InputError
from netrenorm.inputs.tables.files import MB, File

MAX_LINE = 4 * MB

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What `surrogateescape` makes of each byte that is not UTF-8, and its meaning in Windows-1252.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def decode(block: bytes) -> str:
    """UTF-8, with any byte that cannot be UTF-8 taken as Windows-1252.

    >>> decode("Curaçao, ".encode() + "Côte".encode("cp1252"))
    'Curaçao, Côte'
    """
    try:
        return block.decode()
    except UnicodeDecodeError:
        return block.decode(errors="surrogateescape").translate(_WINDOWS)


def row_blocks(file: File, size: int, skip: int = 0) -> Generator[bytes, None, None]:
    """Blocks of about `size` bytes, after the first `skip`. Only the last may lack a line end."""
    rest = b""
    for block in _narrow_blocks(file, size):
        block, skip = block[skip:], max(0, skip - len(block))
        end = block.rfind(b"\n") + 1
        if not end or b'"' in block or b'"' in rest:
            block, rest = rest + block, b""
            end = _end_of_rows(block)
        if end:
            # The view saves a copy, which shows in the time for BACI.
            yield rest + memoryview(block)[:end]
        rest = block[end:]
        if len(rest) > MAX_LINE:
            raise InputError(
                f"{file} has a line of over {MAX_LINE // MB} MB, which is the limit. "
                "Check that it is a table, with one row a line."
            )
    if rest:
        yield rest


def is_json(file: File) -> bool:
    start = file.head(256).translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n")
    return start.startswith((b"[{", b'{"', b"[[", b"[]", b"{}"))


def count_lines(block: bytes) -> int:
    ends = block.count(b"\n")
    if b"\r" in block:
        ends += block.count(b"\r") - block.count(b"\r\n")
    return ends + (not block.endswith((b"\n", b"\r")))


def _end_of_rows(block: bytes) -> int:
    # A CR at the very end may be the first half of a CRLF.
    end = block.rfind(b"\n") + 1 or block.rfind(b"\r", 0, -1) + 1
    if b'"' in block and block.count(b'"', 0, end) % 2:
        # Perhaps inside a quoted cell: step back to the line where that opens, if it is near.
        start = end
        for line in reversed(block[:end].splitlines(keepends=True)[-100:]):
            start -= len(line)
            if line.count(b'"') % 2:
                return start
    return end


def _narrow_blocks(file: File, size: int) -> Iterator[bytes]:
    """The content with no byte-order mark, and with UTF-16 and UTF-32 turned into UTF-8."""
    blocks = file.blocks(size)
    first = next(blocks, b"")
    encoding = _wide_encoding(first)
    if encoding is None:
        yield first.removeprefix(codecs.BOM_UTF8)
        yield from blocks
        return
    try:
        for text in codecs.iterdecode(chain([first], blocks), encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(
            f"{file} starts as {encoding.upper()} text but is cut short or damaged. "
            "Save it again as CSV in UTF-8."
        ) from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of an ASCII header.
    even, odd = start[0:8:2], start[1:8:2]
    if len(odd) == 4 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) == 4 and all(odd) and not any(even):
        return "utf-16-be"
    return None
