"""The names that columns go by, and the column that the config means."""

import re
from collections.abc import Sequence

from netrenorm.errors import InputError
from netrenorm.inputs.tables.headers import key, listing, numbered, quote

# Whole names, or their start or end, as in origin_id and destination_id.
_DIRECTED_ENDS = (
    "origin:destination origin:dest orig:dest o:d exporter:importer sender:receiver "
    "sender:recipient supplier:customer supplier:buyer seller:buyer lender:borrower "
    "creditor:debtor payer:payee citing:cited follower:followee predator:prey pre:post home:work "
    "parent:child hgeocode:wgeocode"
)
_OTHER_ENDS = (
    "source:target from:to source:destination source:dest src:dst src:dest src:tgt src:trg "
    "src:target start:end tail:head ego:alter reporter:partner "
    "level0:level1 i:j u:v a:b 1:2"
)
_NO_ID = re.compile(r"lat|lon|lng|time|date|year|value|weight|pop|gdp|^[xy]$")
_LAYER = re.compile(r"year|month|quarter|period|wave|layer|type|mode|relation|product|time|date")
_ID = re.compile(r"(node)?(id)?|code|iso\d?|fips|geoid")

WEIGHTS = ("weight", "value")
OTHER_WEIGHTS = re.compile(
    "(weight|value|flow|count|amount|volume|trip|passenger|migrant|commuter)s?"
    "|w|n|freq(uency)?|strength|s000"
)
IDS = ("id", "node", "nodeid", "vertex", "vertexid")
LONGITUDES = ("longitude", "lon", "lng", "long", "longitudedeg", "intptlong")
LATITUDES = ("latitude", "lat", "latitudedeg", "intptlat")


def end_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The likeliest pairs of a source and a target. More than one is an ambiguity.

    >>> end_columns(["origin_lat", "dest_lat", "OriginID", "DestID"]), end_columns(["to", "from"])
    ([(2, 3)], [(1, 0)])
    """
    keys = [key(name) for name in header]
    ranked: dict[int, list[tuple[int, int]]] = {}
    for a, b in (pair.split(":") for pair in f"{_OTHER_ENDS} {_DIRECTED_ENDS}".split()):
        for source, name in enumerate(keys):
            for rest, other in _counterparts(name, a, b):
                if other in keys and _may_name_an_end(a, rest, source):
                    rank = bool(rest) + (not _ID.fullmatch(rest)) + 3 * (len(a) == 1)
                    ranked.setdefault(rank, []).append((source, keys.index(other)))
    return list(dict.fromkeys(ranked[min(ranked)])) if ranked else []


def imply_direction(source: str, target: str) -> bool:
    return _are_counterparts(source, target, _DIRECTED_ENDS.split())


def leave_no_doubt(source: str, target: str) -> bool:
    """Names that differ in one letter or digit, as SA01 and SA02 do, may be those of amounts."""
    pairs = f"{_OTHER_ENDS} {_DIRECTED_ENDS}".split()
    return _are_counterparts(source, target, [pair for pair in pairs if len(pair) > 3])


def names_no_id(name: str) -> bool:
    word = key(name)
    others = r"t|time(stamp)?|date|year|layer|lat(itude)?|lon(gitude)?|dist(ance)?"
    return bool(OTHER_WEIGHTS.fullmatch(word) or re.fullmatch(others, word))


def names_a_layer(name: str) -> bool:
    return bool(_LAYER.search(key(name))) or key(name) == "t"


def first_named(header: Sequence[str], names: Sequence[str]) -> int | None:
    keys = [key(name) for name in header]
    return next((keys.index(name) for name in names if name in keys), None)


def as_number(name: str | int, header: Sequence[str] = ()) -> int | None:
    """The position that the config gives by its number, counted from 1."""
    if isinstance(name, int) or (re.fullmatch(r"[0-9]{1,6}", name) and name not in header):
        return int(name) - 1
    return None


def find_column(header: Sequence[str], name: str | int) -> int | None:
    """By its number, its very name, or its name without case and punctuation."""
    if (number := as_number(name, header)) is not None:
        return number if 0 <= number < len(header) else None
    if name in header:
        return header.index(name)
    return first_named(header, [key(str(name))]) if key(str(name)) else None


def named_column(header: Sequence[str], name: str | int, label: str, setting: str) -> int:
    position = find_column(header, name)
    if position is None:
        raise InputError(
            f"{label} has no column {quote(name)}: its columns are "
            f"{listing(filter(None, header))}. Correct `{setting}`."
        )
    if header[position] and header.count(header[position]) > 1 and isinstance(name, str):
        raise InputError(f"{label} has two columns called {quote(name)}. Keep one.")
    return position


def name_or_number(header: Sequence[str], position: int) -> str | int:
    """How an option can name a column: by its heading, unless that could be misread."""
    name = header[position]
    plain = name.isprintable() and not re.search(r"[,=]|^-|^[\d\s+_]*$|^none$", name)
    unique = key(name) and [key(other) for other in header].count(key(name)) == 1
    return name if plain and unique and list(header) != numbered(len(header)) else position + 1


def how_to_name(**roles: object) -> str:
    """
    >>> how_to_name(weight="NAME")
    '`columns: {weight: NAME}` (--columns weight=NAME)'
    """
    in_config = ", ".join(f"{role}: {name}" for role, name in roles.items())
    as_option = " ".join(f"{role}={name}" for role, name in roles.items())
    return f"`columns: {{{in_config}}}` (--columns {as_option})"


def _may_name_an_end(word: str, rest: str, position: int) -> bool:
    """Not an amount such as n1 further on, a code such as D01, or the start of a period."""
    if word == "1" and rest.endswith("0"):
        return False
    if _NO_ID.search(rest) or rest.isdecimal() or (not rest and word in ("1", "start")):
        return False
    return len(word) > 1 or len(rest) != 1 or position < 2


def _are_counterparts(source: str, target: str, pairs: Sequence[str]) -> bool:
    words = (pair.split(":") for pair in pairs)
    return any(o == key(target) for a, b in words for _, o in _counterparts(key(source), a, b))


def _counterparts(name: str, a: str, b: str) -> list[tuple[str, str]]:
    """What is left of `name` without `a`, and the name with `b` in its place."""
    before, after = name.removesuffix(a), name.removeprefix(a)
    found = [(before, before + b)] if name.endswith(a) else []
    return found + ([(after, b + after)] if name.startswith(a) else [])
