"""Which of the World Bank's indicators can serve as fitness.

A block's fitness is the sum of its members', so only total GDP in a common currency will do.
"""

import logging
import re
from collections.abc import Collection

from netrenorm.errors import InputError
from netrenorm.inputs.tables.headers import key, listing

logger = logging.getLogger(__name__)

CURRENT_USD = "NY.GDP.MKTP.CD"

# Each indicator's unit, and the keys of its code and of its name.
_ADDITIVE = {
    CURRENT_USD: ("current US dollars", r"nygdpmktpcd|gdp(atmarketprices)?(currentusd?|usd)?"),
    "NY.GDP.MKTP.KD": ("constant US dollars", r"nygdpmktpkd|gdp(atmarketprices)?constant\d{4}usd?"),
    "NY.GDP.MKTP.PP.CD": ("current PPP dollars", r"nygdpmktpppcd|gdppppcurrentinternational"),
    "NY.GDP.MKTP.PP.KD": (
        "constant PPP dollars",
        r"nygdpmktpppkd|gdppppconstant\d{4}international",
    ),
}
_CODE = r"(?<![A-Z.])[A-Z]{2}\.[A-Z]{3}(?:\.[A-Z0-9]{2,})+"
_NOT_ADDITIVE = r"(?i)per.?(capita|head|person)|growth|deflator|local currency|\bLCU\b|%"


def identify(text: str) -> str | None:
    """The code of the usable indicator that a code or name stands for.

    >>> identify("GDP (constant 2015 US$)"), identify("GDP per capita (current US$)")
    ('NY.GDP.MKTP.KD', None)
    """
    if re.search(_NOT_ADDITIVE, text):
        return None
    code = re.search(_CODE, text)
    name = key(code[0] if code else text).removeprefix("wbwdi")
    return next((c for c, (_, keys) in _ADDITIVE.items() if re.fullmatch(keys, name)), None)


def names_an_indicator(text: str) -> bool:
    """Whether a column's name is that of an indicator, usable or not."""
    return bool(re.search(_CODE, text) or re.search("gdp|gni|population", key(text)))


def indicators_in_titles(titles: list[str], file_name: str) -> set[str]:
    """What a table without an indicator column says of itself."""
    codes = {code for text in [*titles, file_name] for code in re.findall(_CODE, text)}
    named = {t for t in titles if "GDP" in t and (re.search(_NOT_ADDITIVE, t) or identify(t))}
    return {code.removesuffix(".CSV") for code in codes} | named


def choose_indicator(found: Collection[str], label: str) -> str:
    """GDP in current dollars if it is there, or else the only usable indicator."""
    usable = sorted({code for code in map(identify, found) if code})
    remedy = f"Download GDP (current US$), {CURRENT_USD}."
    if CURRENT_USD in usable:
        return CURRENT_USD
    if not usable:
        raise InputError(
            f"{label} holds {listing(sorted(found), 4)}, not total GDP in a common currency. "
            "A block's fitness is the sum of its members', and per-capita figures, rates and "
            f"local currencies are not additive. {remedy}"
        )
    if len(usable) > 1:
        raise InputError(f"{label} holds several kinds of GDP: {listing(usable)}. {remedy}")
    logger.warning(
        "%s gives GDP in %s (%s), not current US dollars. δ is in that unit too, "
        "and cannot be compared with the paper's.",
        label,
        _ADDITIVE[usable[0]][0],
        usable[0],
    )
    return usable[0]
