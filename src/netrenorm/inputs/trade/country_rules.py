"""Which country a code stands for: the table in country_rules.csv, extended by the config."""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from netrenorm.errors import InputError
from netrenorm.inputs.trade.cities import country_table


@dataclass(frozen=True)
class Union:
    """Countries whose trade is reported together under `code`, from `first` to `last`."""

    code: str
    members: tuple[str, ...]
    first: int | None = None
    last: int | None = None
    name: str = ""
    from_config: bool = False

    def covers(self, year: int) -> bool:
        return (self.first or year) <= year <= (self.last or year)


def tidy_code(code: object) -> str:
    """A code as the readers give it.

    >>> tidy_code(" rom"), tidy_code("058"), tidy_code(490)
    ('ROM', '58', '490')
    """
    text = str(code).strip().upper()
    return str(int(text)) if text.isdecimal() else text


@cache
def _rules() -> list[dict[str, str]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def built_in_codes(*kinds: str) -> set[str]:
    """The codes of an "aggregate", which repeats other rows, or of an "unspecified" area."""
    return {row["code"] for row in _rules() if row["rule"] in kinds}


class CountryRules:
    """The built-in rules. A config's alias or union replaces the built-in one for the same code.

    >>> rules = CountryRules(aliases={"UK": "GBR"})
    >>> [rules.country(code) for code in ("UK", "ROM", "NA", "842")]
    ['GBR', 'ROU', 'NAM', 'USA']
    >>> rules.country("642", listed_as="ROM"), rules.country("697", listed_as="N/A")
    ('ROU', '697')
    """

    def __init__(
        self,
        aliases: Mapping[Any, str] | None = None,
        unions: Iterable[Mapping[str, Any]] | None = None,
        exclude: Iterable[str | int] | None = None,
    ) -> None:
        world = country_table()
        self.names: dict[str, str] = dict(zip(world["code"], world["name"], strict=True))
        self.exclude = {tidy_code(code) for code in exclude or ()}
        self._aliases: dict[str, str] = dict(zip(world["iso2"], world["code"], strict=True))
        built_in = []
        for row in _rules():
            code = row["code"]
            if row["rule"] == "alias":
                self._aliases[code] = row["countries"]
            elif row["rule"] == "union":
                last = int(row["last"]) if row["last"] else None
                members = tuple(row["countries"].split())
                built_in.append(Union(code, members, last=last, name=row["name"]))
            elif row["rule"] == "name":
                self.names[code] = row["name"]

        self.own_aliases = {tidy_code(k): tidy_code(v) for k, v in (aliases or {}).items()}
        self._aliases.update(self.own_aliases)
        for code, target in self.own_aliases.items():
            if not re.fullmatch("[A-Z]{3}", self.country(code)):
                raise InputError(
                    f"`countries: aliases` in the config sends {code} to {target}, which is not "
                    "an ISO3 code. Give three letters, such as TWN."
                )
        own = [self._own_union(entry) for entry in unions or ()]
        replaced = {union.code for union in own} | set(self.own_aliases)
        self.unions = own + [union for union in built_in if union.code not in replaced]
        self.aggregates = built_in_codes("aggregate") - replaced
        self.unspecified = built_in_codes("unspecified") - replaced

    def country(self, code: str, listed_as: str = "") -> str:
        """The ISO3 code for `code`, or `code` itself where none is known.

        `listed_as` is what BACI's country list says. It counts only where no rule speaks.
        """
        if code not in self._aliases and re.fullmatch("[A-Z]{3}", listed_as):
            code = listed_as
        trail = [code]
        while (code := self._aliases.get(code, code)) != trail[-1]:
            if code in trail:
                raise InputError(
                    "`countries: aliases` in the config, with the built-in aliases, goes in a "
                    f"circle: {' → '.join([*trail, code])}. Send each code to today's ISO3 code."
                )
            trail.append(code)
        return code

    def _own_union(self, entry: Mapping[str, Any]) -> Union:
        code = tidy_code(entry["code"])
        members = tuple(dict.fromkeys(self.country(tidy_code(m)) for m in entry["members"]))
        first, last = entry.get("first"), entry.get("last")
        where = f"The union {code} under `countries: unions` in the config"
        if not members:
            raise InputError(f"{where} has no members. List their ISO3 codes.")
        if first is not None and last is not None and first > last:
            raise InputError(f"{where} runs from {first} back to {last}. Swap the two years.")
        if code.isdecimal():
            # A node's id is three letters, so a numbered union takes its first member's.
            self._aliases.setdefault(code, members[0])
        return Union(code, members, first, last, from_config=True)
