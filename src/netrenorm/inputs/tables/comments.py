"""What lists of links have and a CSV has not: comment lines, and cells set apart by any spaces."""

import re
from collections.abc import Sequence

MARKS = (b"#", b"%")

# A mark with a word right behind it may be an id, such as a hashtag.
_COMMENT = rb"[ \t]*[#%](?:[ \t#%=*-][^\r\n]*)?(?=[\r\n]|\Z)"
_QUOTED_OR_COMMENT = re.compile(rb'("[^"]*")|(?:\A|(?<=[\r\n]))' + _COMMENT)
_ATTRIBUTES = re.compile(
    rb"(?<=[ \t,;|])\{(?=['}])(?:[^\r\n]*?'weight': (?:np\.\w+\()?([^,})]+))?[^\r\n]*\}"
    rb"(?=[ \t]*(?:[\r\n#]|\Z))"
)


def is_comment(line: bytes) -> bool:
    return re.match(_COMMENT, line) is not None


def konect_layout(comments: Sequence[str]) -> str:
    """One of "sym", "asym" or "bip" if a comment is KONECT's first line, and otherwise ""."""
    return next((m[1] for line in comments if (m := re.match(r"%\s*(a?sym|bip)\b", line))), "")


def leading_comments(lines: Sequence[bytes]) -> int:
    """How many lines at the top are comments or empty.

    >>> leading_comments([b"#tight", b"% loose", b"a b"]), leading_comments([b"#a #b", b"#b #c"])
    (2, 0)
    """
    marked = [not line.strip() or line.lstrip().startswith(MARKS) for line in lines]
    count = [*marked, False].index(False)
    below = lines[count:]
    if below and not any(line.startswith(MARKS) and not is_comment(line) for line in below):
        return count
    return [*(not line.strip() or is_comment(line) for line in lines), False].index(False)


def without_comments(block: bytes) -> tuple[bytes, int]:
    """The block with its comment lines left empty, and their number."""
    if b"#" not in block and b"%" not in block:
        return block, 0
    count = 0

    def blank(found: re.Match[bytes]) -> bytes:
        nonlocal count
        count += found[1] is None
        return found[1] or b""

    return _QUOTED_OR_COMMENT.sub(blank, block), count


def without_attributes(block: bytes) -> bytes:
    """Of the dictionary that NetworkX writes at the end of a row, the weight stays."""
    return _ATTRIBUTES.sub(lambda found: found[1] or b"", block) if b"{" in block else block


def single_spaced(block: bytes) -> bytes:
    r"""One space between cells.

    >>> single_spaced(b" a\t b  {'colour': 1, 'weight': 2.5} \nb c {}\nc d # late\n")
    b'a b 2.5\nb c\nc d\n'
    """
    block = without_attributes(block.replace(b"\t", b" "))
    if b'"' in block:
        return block
    if b" # " in block:
        block = re.sub(rb" # [^\r\n]*", b"", block)
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    for end in (b"\n", b"\r"):
        block = block.replace(b" " + end, end).replace(end + b" ", end)
    return block.strip(b" ")
