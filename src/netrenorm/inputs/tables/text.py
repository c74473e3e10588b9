"""Text in any encoding, as UTF-8 blocks that end where a row ends."""

import codecs
import logging
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from itertools import chain

from netrenorm.errors import InputError
from netrenorm.inputs.tables.code_pages import decode, foreign_code_page
from netrenorm.inputs.tables.files import MB, File

logger = logging.getLogger(__name__)

MAX_LINE = 4 * MB

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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


def with_code_page(file: File) -> File:
    """`file`, with a guess at its encoding if it is in neither Unicode nor Windows-1252."""
    if file.encoding is None and (page := foreign_code_page(_lines_at_start(file))):
        warn_of_guess(str(file), page)
        return replace(file, encoding=page)
    return file


def warn_of_guess(label: str, encoding: str, where: str = "") -> None:
    logger.warning(
        "%s is not UTF-8%s, and is read as %s. If names look wrong, save it again in UTF-8 or, "
        "for a network of your own, set `encoding`.",
        *(label, where, encoding),
    )


def read_text(file: File) -> str:
    """The whole of a file whose format is not read row by row."""
    content = b"".join(_narrow_blocks(with_code_page(file), 4 * MB))
    try:
        return content.decode()
    except UnicodeDecodeError:
        warn_of_guess(str(file), "Windows-1252")
        return decode(content)


def start_of_text(file: File) -> str:
    with closing(_narrow_blocks(file, 2**16)) as blocks:
        return decode(next(blocks, b""))


def _lines_at_start(file: File) -> bytes:
    with closing(_narrow_blocks(file, MB)) as blocks:
        start = next(blocks, b"")
    return b"" if b"\0" in start else start[: start.rfind(b"\n") + 1] or start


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


def _narrow_blocks(file: File, size: int) -> Generator[bytes, None, None]:
    """The content with no byte-order mark, turned into UTF-8 if its encoding is known."""
    blocks = file.blocks(size)
    first = next(blocks, b"")
    encoding = _wide_encoding(first) or _given_encoding(file)
    if encoding is None:
        # A program that misread the mark has saved it as three letters.
        yield first.removeprefix(codecs.BOM_UTF8).removeprefix("ï»¿".encode())
        yield from blocks
        return
    try:
        for text in codecs.iterdecode(chain([first], blocks), encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(
            f"{file} starts as {encoding.upper()} text but is cut short or damaged, or has "
            "another encoding. Save it again as CSV in UTF-8."
        ) from None


def _given_encoding(file: File) -> str | None:
    """One `encoding` serves all of a network's files, so it yields where one is plainly UTF-8."""
    if file.encoding is None:
        return None
    try:
        b" ".decode(file.encoding, "ignore")
    except (LookupError, UnicodeError):
        raise InputError(
            f"{file} cannot be read as {file.encoding!r}, which is no known encoding. "
            "Use a name such as cp1250, latin-1 or shift_jis."
        ) from None
    try:
        start = codecs.getincrementaldecoder("utf-8")().decode(file.head(MB))
    except UnicodeDecodeError:
        return file.encoding
    return file.encoding if start.isascii() else None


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
