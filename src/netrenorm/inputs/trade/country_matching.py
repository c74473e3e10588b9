"""Bring the codes of the three sources to one set of countries."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.trade.country_rules import CountryRules, Union

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Spellings:
    """For each source, the country that each of its codes stands for."""

    trade: dict[str, str]
    gdp: dict[str, str]
    distances: dict[str, str]

    def items(self) -> list[tuple[str, str]]:
        return [*self.trade.items(), *self.gdp.items(), *self.distances.items()]


def spell_out(
    rules: CountryRules, codes: pd.DataFrame, gdp: pd.DataFrame, distances: pd.DataFrame
) -> Spellings:
    listed = zip(codes["code"], codes["iso3"], strict=True)
    places = {*distances["origin"].unique(), *distances["destination"].unique()}
    return Spellings(
        trade={code: rules.country(code, iso3) for code, iso3 in listed},
        gdp={code: rules.country(code) for code in gdp["code"]},
        distances={code: rules.country(code) for code in sorted(places)},
    )


def respelled(codes: pd.Series, spelling: Mapping[str, str]) -> pd.Series:
    """The country of each code, as a category: thousands of rows name the same few hundred."""
    places, distinct = pd.factorize(codes)
    countries = pd.Categorical(distinct.map(spelling), sorted(set(spelling.values())))
    return pd.Series(countries.take(places), codes.index)


def excluded_countries(rules: CountryRules, spellings: Spellings) -> set[str]:
    """The countries that the config excludes, by any of their codes."""
    known = dict(spellings.items())
    known |= {country: country for country in known.values()}
    excluded = {code: known.get(code, rules.country(code)) for code in sorted(rules.exclude)}
    if unseen := [code for code, country in excluded.items() if country not in known]:
        logger.warning("`countries: exclude` names %s, which no input has.", ", ".join(unseen))
    return set(excluded.values())


def gdp_by_country(
    gdp: pd.DataFrame, spelling: Mapping[str, str], year: int, source: str
) -> dict[str, float]:
    """The positive GDPs. Two codes for one country must agree."""
    found: dict[str, tuple[str, float]] = {}
    for code, value in zip(gdp["code"], gdp["gdp"], strict=True):
        if value > 0:
            first, earlier = found.setdefault(spelling[code], (code, float(value)))
            if earlier != value:
                raise InputError(
                    f"{source} has two GDPs for {spelling[code]} in {year}: {earlier:.6g} under "
                    f"{first} and {value:.6g} under {code}. Remove one of the rows. If they are "
                    "two countries whose trade is reported together, put them under "
                    "`countries: unions` in the config, not under `aliases`."
                )
    return {country: value for country, (_, value) in found.items()}


def reported_unions(
    rules: CountryRules, trading: Mapping[str, str], year: int, source: str
) -> dict[str, Union]:
    """The unions that the trade data reports, by node, with the members that have no trade of
    their own. `trading` maps each code that has trade to its country.
    """
    countries = set(trading.values())
    found: dict[str, Union] = {}
    home: dict[str, str] = {}
    for union in rules.unions:
        node = trading.get(union.code, rules.country(union.code))
        if not union.covers(year) or not (union.from_config or union.code in trading):
            continue
        if node not in countries:
            logger.warning(
                "%s has no trade under %s in %d, so that union is not merged.",
                *(source, union.code, year),
            )
            continue
        if node in found:
            if union.from_config and set(union.members) - countries - set(found[node].members):
                raise InputError(
                    f"`countries: unions` in the config has two different unions for {node} in "
                    f"{year}. Keep one, or part them with `first` and `last`."
                )
            continue
        apart = [member for member in union.members if member != node and member in countries]
        members = tuple(member for member in union.members if member not in apart)
        if apart and union.from_config:
            logger.warning(
                "%s reports %s apart from %s in %d, so the union leaves them out.",
                *(source, ", ".join(apart), union.code, year),
            )
        for member in members:
            if home.setdefault(member, node) != node:
                raise InputError(
                    f"{member} is in two unions in {year}, {home[member]} and {node}, and its GDP "
                    "would count twice. Take it out of one under `countries: unions` in the config."
                )
        name = "" if apart else union.name
        found[node] = Union(union.code, members, name=name)
    return {node: union for node, union in found.items() if union.members != (node,)}


def members_with_gdp(node: str, unions: Mapping[str, Union], with_gdp: set[str]) -> list[str]:
    """The countries whose GDP a node has: its own, or that of its union's members."""
    members = unions[node].members if node in unions else (node,)
    if node in members and node not in with_gdp:
        return []  # Luxembourg's GDP alone must not stand for Belgium-Luxembourg's.
    return [member for member in members if member in with_gdp]


def trade_shares(flows: pd.DataFrame) -> dict[str, float]:
    """Each country's exports plus imports, over the world's. The shares add up to 1."""
    exports, imports = (
        flows.groupby(side, observed=True)["value"].sum() for side in ("exporter", "importer")
    )
    both = exports.add(imports, fill_value=0)
    return dict(zip(both.index, (both / both.sum()).tolist(), strict=True))


def share_involving(flows: pd.DataFrame, countries: Iterable[str]) -> float:
    """The share of the value of `flows` that has one of `countries` at either end."""
    chosen = set(countries)
    involved = flows["exporter"].isin(chosen) | flows["importer"].isin(chosen)
    return float(flows["value"][involved].sum() / flows["value"].sum())
