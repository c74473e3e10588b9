"""Which legacy code page a text is in, when it is not UTF-8."""

import re

WESTERN = "cp1252"

# Those that programs still write. Among all of Python's, a short text fits too many.
_COMMON = "cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp874 cp932 gb18030 big5 cp949 koi8_r"
_CELL = re.compile(rb'[^,;\t\r\n"]+')
# Read as Windows-1252, another script gives runs of accents, and another Latin alphabet gives
# signs or Icelandic letters inside words.
_FOREIGN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[^\x00-\x7f\xa0]{2}(?![A-Za-z])(?<![A-Za-z]..)"
    r"|[£¥³¹¼¾¿¯\ufffdðþýÝÞ][a-zà-ÿ]|[a-z][³¹¾¿\ufffd]|[a-z][ìò][a-z]|\bÈ[a-z]"
)
# What `surrogateescape` makes of each byte that is not UTF-8, and its meaning in Windows-1252.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode(WESTERN, "ignore") or chr(byte) for byte in range(128, 256)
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


def foreign_code_page(sample: bytes) -> str | None:
    """The likeliest code page, or None if `decode` serves.

    charset-normalizer takes Western text for Central European, so it is asked only where
    Windows-1252 gives no plausible words.

    >>> foreign_code_page("Москва,Казань,Самара".encode("cp1251"))
    'cp1251'
    >>> foreign_code_page("São Tomé,Conceição,Ålesund".encode("cp1252"))
    """
    if sample.isascii():
        return None
    cells = [cell for cell in dict.fromkeys(_CELL.findall(sample)) if not cell.isascii()]
    broken = [cell for cell in cells if decode(cell).encode() != cell]
    foreign = sum(bool(_FOREIGN.search(cell.decode(WESTERN, "replace"))) for cell in broken)
    if 2 * len(broken) <= len(cells) or 5 * foreign < len(broken):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(cells), cp_isolation=[WESTERN, *_COMMON.split()]).best()
    return best.encoding if best and best.encoding != WESTERN else None
