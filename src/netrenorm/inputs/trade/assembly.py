"""One year's network of trade between countries."""

import logging
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.errors import InputError
from netrenorm.inputs.trade import country_matching
from netrenorm.inputs.trade.country_rules import CountryRules
from netrenorm.inputs.trade.distance_matrix import (
    complete_part,
    distance_matrix,
    fill_from_cities,
    merge_distances,
)
from netrenorm.records.network import Network

logger = logging.getLogger(__name__)

FEWEST_COUNTRIES = 3
DROPPED_SHARE_WARNED = 0.05


def build_network(
    flows: pd.DataFrame,
    codes: pd.DataFrame,
    gdp: pd.DataFrame,
    distances: pd.DataFrame,
    year: int,
    *,
    sources: Mapping[str, str],
    directed: bool | None = False,
    weighted: bool = False,
    minimum_trade: float = 0.0,
    fill_distances: bool = False,
    distance_column: str = "distwces",
    aliases: Mapping[Any, str] | None = None,
    unions: Iterable[Mapping[str, Any]] | None = None,
    exclude: Iterable[str | int] | None = None,
    centres: pd.DataFrame | None = None,
) -> tuple[Network, pd.DataFrame, dict[str, Any]]:
    """Match the readers' tables. Return the network, the fate of each country, and notes.

    The nodes are the countries with trade, a positive GDP and distances. Two are linked if one
    exports more than `minimum_trade` USD to the other, all products added; if `directed`, from
    the exporter to the importer. A weight is in thousands of USD, and an undirected link's adds
    both directions. `sources` names the "trade", "gdp" and "distances" files. `distance_column`
    says what filled distances imitate. `centres` is `cities.country_centres()`, for the maps.
    """
    if not 0 <= minimum_trade < np.inf:
        raise InputError(f"`minimum_trade` is {minimum_trade}. Give 0 or more, in USD.")
    rules = CountryRules(aliases, unions, exclude)
    spellings = country_matching.spell_out(rules, codes, gdp, distances)
    excluded = country_matching.excluded_countries(rules, spellings)
    flows, trading = _between_countries(flows, spellings.trade, rules.aggregates)
    if flows.empty:
        raise InputError(
            f"{sources['trade']} has no trade between two countries in {year}. "
            "Check the file and `years`."
        )
    shares = country_matching.trade_shares(flows)
    unlisted = codes["code"][~codes["listed"].astype(bool)]
    if unknown := [code for code in unlisted if code in shares and code not in excluded]:
        logger.warning(
            "The country list of %s lacks the numbers %s, so their trade is dropped. "
            "Name them under `countries: aliases` in the config to keep it.",
            *(sources["trade"], ", ".join(unknown)),
        )
    gdp_of = country_matching.gdp_by_country(gdp, spellings.gdp, year, sources["gdp"])
    reported = country_matching.reported_unions(rules, trading, year, sources["trade"])

    members = {
        node: country_matching.members_with_gdp(node, reported, gdp_of.keys() - excluded)
        for node in sorted(shares.keys() - excluded)
    }
    pairs = distances.assign(
        origin=country_matching.respelled(distances["origin"], spellings.distances),
        destination=country_matching.respelled(distances["destination"], spellings.distances),
    )
    wanted = sorted(member for group in members.values() for member in group)
    matrix = distance_matrix(pairs, wanted, sources["distances"])
    given = placed = set(complete_part(matrix, shares))
    if fill_distances and len(given) < len(wanted):
        matrix = fill_from_cities(matrix, distance_column)
        placed = set(complete_part(matrix, shares, safe=given))
    ids = [node for node, group in members.items() if placed.intersection(group)]
    if len(ids) < FEWEST_COUNTRIES:
        raise InputError(_too_few(len(ids), year, spellings, sources))

    names = _names(rules, spellings, codes, gdp)
    for node, union in reported.items():
        names[node] = union.name or " + ".join(names.get(m, m) for m in union.members) or node
    edges, values = _links(flows, ids, bool(directed), minimum_trade, sources["trade"])
    network = Network(
        ids=np.array(ids),
        names=np.array([names[node] for node in ids]),
        fitness=np.array([sum(gdp_of[member] for member in members[node]) for node in ids]),
        edges=edges,
        distances=merge_distances(
            matrix, gdp_of, [[m for m in members[node] if m in placed] for node in ids]
        ),
        directed=bool(directed),
        weights=values if weighted else None,
        coordinates=None if centres is None else centres.set_index("code").reindex(ids).to_numpy(),
        size_name="GDP",
    )

    merged = {node: members[node] for node in ids if node in reported}
    filled = sorted(placed - given)
    fates = {}
    for code in sorted(names):
        if code in excluded:
            fates[code] = "dropped", "excluded in the config"
        elif code in rules.aggregates:
            fates[code] = "dropped", "an aggregate, not a country"
        elif code in unknown:
            fates[code] = "dropped", "not in the trade data's country list"
        elif code in rules.unspecified:
            fates[code] = "dropped", "an unspecified area, not a country"
        elif code not in shares:
            fates[code] = "dropped", "no trade"
        elif not members[code]:
            fates[code] = "dropped", "no ISO3 code" if code.isdecimal() else "no GDP"
        elif code not in ids:
            fates[code] = "dropped", "no distance"
        else:
            fates[code] = "kept", "distances filled from cities" if code in filled else ""
    for node, group in merged.items():
        fates[node] = "kept", f"the union of {', '.join(group)}"
        fates |= {m: ("merged", f"its trade is reported under {node}") for m in group if m != node}
        if lacking := sorted(set(reported[node].members) - set(group) - excluded):
            logger.warning(
                "%s has no GDP for %s in %d, so the GDP of %s leaves them out.",
                *(sources["gdp"], ", ".join(lacking), year, names[node]),
            )
    countries = _country_table(fates, names, shares, gdp_of, spellings)

    dropped = sorted(shares.keys() - set(ids), key=lambda code: (-shares[code], code))
    real = [code for code in dropped if code not in rules.unspecified]
    lost = country_matching.share_involving(flows, real)
    if lost > DROPPED_SHARE_WARNED:
        logger.warning(
            "%.1f%% of the trade in %s for %d involves countries that were dropped, above all %s. "
            "See countries.csv; `countries` and `fill_distances` in the config may keep some.",
            *(100 * lost, sources["trade"], year),
            ", ".join(f"{code} ({fates[code][1]})" for code in real[:5]),
        )
    notes = {
        "nodes": len(network),
        "links": len(network.edges),
        "minimum_trade": float(minimum_trade),
        "dropped_trade_share": lost,
        "dropped": {code: fates[code][1] for code in dropped},
        "unions": merged,
        "filled_distances": filled,
        "unspecified_trade_share": country_matching.share_involving(flows, rules.unspecified),
    }
    return network, countries, notes


def _between_countries(
    flows: pd.DataFrame, spelling: Mapping[str, str], aggregates: set[str]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The positive flows between two different countries, and the codes that they came under."""
    exporter, importer = (
        country_matching.respelled(flows[end], spelling) for end in ("exporter", "importer")
    )
    # A row for "World" repeats other rows, so it would distort every share.
    real = (flows["value"] > 0) & (exporter != importer)
    real &= ~exporter.isin(aggregates) & ~importer.isin(aggregates)
    used = {*flows["exporter"][real].unique(), *flows["importer"][real].unique()}
    flows = flows.assign(exporter=exporter, importer=importer)[real]
    return flows, {code: spelling[code] for code in sorted(used)}


def _links(
    flows: pd.DataFrame, ids: list[str], directed: bool, minimum: float, source: str
) -> tuple[np.ndarray, np.ndarray]:
    """The linked pairs, and the value of each one's trade."""
    index = pd.Index(ids)
    i, j = index.get_indexer(flows["exporter"]), index.get_indexer(flows["importer"])
    inside = (i >= 0) & (j >= 0)
    value = np.zeros((len(ids), len(ids)))
    np.add.at(value, (i[inside], j[inside]), flows["value"].to_numpy()[inside])
    # A sum that equals the minimum must not pass it through a rounding error.
    linked = 1000 * value > minimum * (1 + 1e-12)
    if not directed:
        linked, value = np.triu(linked | linked.T, 1), value + value.T
    edges = np.argwhere(linked)
    if not len(edges):
        raise InputError(
            f"No flow between two matched countries in {source} is above {minimum:,.0f} USD. "
            "Lower `minimum_trade`, or check the file."
        )
    return edges, value[linked]


def _too_few(
    matched: int, year: int, spellings: country_matching.Spellings, sources: Mapping[str, str]
) -> str:
    samples = "; ".join(
        f"{sources[source]} has {', '.join(sorted(spelling)[:4]) or 'none'}"
        for source, spelling in vars(spellings).items()
    )
    return (
        f"Only {matched} countries have trade, a GDP and distances (to themselves too) in {year}, "
        f"and a network needs {FEWEST_COUNTRIES}. The first codes: {samples}. Use ISO3 codes or "
        "map them under `countries: aliases`; `fill_distances: true` supplies missing distances."
    )


def _names(
    rules: CountryRules,
    spellings: country_matching.Spellings,
    codes: pd.DataFrame,
    gdp: pd.DataFrame,
) -> dict[str, str]:
    """A name for each country seen: a short one if it is known, or else its source's."""
    names = {country: country for _, country in spellings.items()}
    for table, spelling in (codes, spellings.trade), (gdp, spellings.gdp):
        rows = zip(table["code"], table["name"].fillna(""), strict=True)
        names |= {spelling[code]: name for code, name in rows if name}
    return {country: rules.names.get(country, name) for country, name in names.items()}


def _country_table(
    fates: Mapping[str, tuple[str, str]],
    names: Mapping[str, str],
    shares: Mapping[str, float],
    gdp: Mapping[str, float],
    spellings: country_matching.Spellings,
) -> pd.DataFrame:
    table = pd.DataFrame(
        [(c, names[c], *fate, shares.get(c, 0.0), gdp.get(c, np.nan)) for c, fate in fates.items()],
        columns=["code", "name", "status", "reason", "trade_share", "gdp"],
    )
    for source, spelling in vars(spellings).items():
        seen: dict[str, list[str]] = {}
        for code, country in sorted(spelling.items()):
            seen.setdefault(country, []).append(code)
        table[f"code_in_{source}"] = [" ".join(seen.get(country, [])) for country in table["code"]]
    return table
