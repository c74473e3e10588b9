import json
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm.errors import InputError
from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.cities import country_centres
from netrenorm.inputs.trade.country_rules import CountryRules
from netrenorm.model import MultiscaleModel

SOURCES = {"trade": "trade.csv", "gdp": "gdp.csv", "distances": "dist.csv"}
CORE = ["FRA", "ITA", "USA"]
OTHERS = ["BEL", "LUX", "DEU", "SDN", "ZAF", "BWA", "LSO", "NAM", "SWZ", "SRB", "MNE", "TWN", "ROU"]
GDP = {code: 1e10 * (rank + 1) for rank, code in enumerate(CORE + OTHERS)}
RANK = {code: rank for rank, code in enumerate(GDP)}
DISTANCE = {
    (a, b): 300.0 * abs(RANK[a] - RANK[b]) + 40 + RANK[a] + RANK[b] for a, b in product(GDP, GDP)
}


def build(extra=(), *, flows=(), listing=None, gdp=GDP, distance=DISTANCE, year=2011, **options):
    """A made-up world: CORE trade 1,000 each way, and each of `extra` exports 1 to France."""
    rows = [(a, b, 1000.0) for a, b in permutations(CORE, 2)]
    rows += [*((code, "FRA", 1.0) for code in extra), *flows]
    table = pd.DataFrame(rows, columns=["exporter", "importer", "value"])
    known = {c: c for row in rows for c in row[:2] if not c.isdecimal()} | (listing or {})
    seen = sorted({code for row in rows for code in row[:2]})
    return build_network(
        table,
        pd.DataFrame(
            [(code, known.get(code, ""), "", code in known) for code in seen],
            columns=["code", "iso3", "name", "listed"],
        ),
        pd.DataFrame({"code": list(gdp), "name": "", "gdp": list(gdp.values())}),
        pd.DataFrame(
            [(*pair, km) for pair, km in distance.items()],
            columns=["origin", "destination", "distance"],
        ),
        year,
        sources=SOURCES,
        **options,
    )


def links(network):
    return {tuple(pair) for pair in network.ids[network.edges].tolist()}


def fate(countries, code):
    return tuple(countries.set_index("code").loc[code, ["status", "reason"]])


def without(code):
    return {pair: km for pair, km in DISTANCE.items() if code not in pair}


@pytest.mark.slow
@given(
    st.dictionaries(
        st.tuples(*[st.sampled_from(["DEU", "NAM", "ROU", "FRA"])] * 2),
        st.sampled_from([0, 0.001, 1.1, 5.0, 7.0]),
    ).filter(lambda flows: all(a != b or a != "FRA" for a, b in flows)),
    st.sampled_from([0, 1100, 6000]),
)
def test_a_link_is_a_flow_above_the_minimum_in_either_direction(flows, minimum):
    rows = [(*pair, value) for pair, value in flows.items()]
    network, countries, notes = build(flows=rows, minimum_trade=minimum)
    foreign = [(a, b, round(1000 * value)) for a, b, value in rows if a != b and value]
    above = {tuple(sorted([a, b])) for a, b, usd in foreign if usd > minimum}
    assert links(network) == above | {("FRA", "ITA"), ("FRA", "USA"), ("ITA", "USA")}
    assert network.ids.tolist() == sorted({*CORE, *(code for row in foreign for code in row[:2])})
    assert network.edges.tolist() == sorted(network.edges.tolist())
    assert countries["trade_share"].sum() == pytest.approx(1)
    assert json.loads(json.dumps(notes, allow_nan=False)) == notes


def test_every_code_seen_has_a_fate_and_a_reason(caplog):
    _, countries, notes = build(
        ["DEU", "TWN", "MNE", "SDN", "698", "999"],
        flows=[("USA", "WLD", 1e9)],
        listing={"698": "N/A"},
        gdp=GDP | {"TWN": np.nan, "SDN": 0.0, "WLD": 1e14},
        distance=without("MNE") | {("AIA", "AIA"): 4.0},
        exclude=["de"],
    )
    reasons = dict(zip(countries["code"], countries["reason"], strict=True))
    assert notes["dropped"] == {
        "698": "no ISO3 code",
        "999": "not in the trade data's country list",
        "DEU": "excluded in the config",
        "MNE": "no distance",
        "SDN": "no GDP",
        "TWN": "no GDP",
    }
    assert reasons.keys() == {*GDP, "698", "999", "WLD", "AIA"}
    assert (reasons["AIA"], reasons["WLD"]) == ("no trade", "an aggregate, not a country")
    assert countries.query("status == 'kept'")["code"].tolist() == CORE
    assert notes["dropped_trade_share"] == pytest.approx(6 / 6006)
    assert "lacks the numbers 999" in caplog.text


@pytest.mark.parametrize(("value", "warned"), [(310.0, False), (320.0, True)])
def test_the_warning_starts_when_over_five_percent_of_trade_is_lost(caplog, value, warned):
    build(flows=[("SYR", "USA", value)])
    assert ("SYR (no GDP)" in caplog.text) == warned


def test_unspecified_areas_and_the_world_raise_no_alarm(caplog):
    flows = [("XXB", "USA", 2000.0), ("FRA", "899", 1999.0), ("FRA", "W00", 1e6)]
    _, countries, notes = build(["SYR"], flows=flows, listing={"899": ""})
    assert fate(countries, "XXB") == ("dropped", "an unspecified area, not a country")
    shares = notes["dropped_trade_share"], notes["unspecified_trade_share"]
    assert shares == pytest.approx((1e-4, 0.3999))
    assert not caplog.text


def test_direction_and_weights_follow_the_flows():
    flows = [("DEU", "FRA", 5.0), ("FRA", "DEU", 0.5), ("USA", "DEU", 2.0)]
    found = {}
    for directed in True, False:
        network = build(flows=flows, minimum_trade=1000, directed=directed, weighted=True)[0]
        ends = map(tuple, network.ids[network.edges].tolist())
        found[directed] = {e: w for e, w in zip(ends, network.weights, strict=True) if "DEU" in e}
    assert found[True] == {("DEU", "FRA"): 5, ("USA", "DEU"): 2}
    assert found[False] == {("DEU", "FRA"): 5.5, ("DEU", "USA"): 2}


@pytest.mark.slow
def test_countries_get_the_centre_of_their_population():
    network = build(centres=country_centres())[0]
    assert np.abs(network.coordinates - [[2.7, 47], [12, 43], [-94, 38]]).max() < 3


def test_each_source_may_spell_a_country_its_own_way():
    old = {"ROU": "ROM", "SRB": "YUG"}
    network, countries, _ = build(
        ["642", "688", "490", "516"],
        listing={"642": "ROM", "688": "SRB", "490": "N/A", "516": "NAM"},
        gdp={{"ROU": "RO", "NAM": "NA"}.get(code, code): x for code, x in GDP.items()},
        distance={(old.get(a, a), old.get(b, b)): km for (a, b), km in DISTANCE.items()},
    )
    plain = build(["ROU", "SRB", "TWN", "NAM"])[0]
    for field in "ids", "names", "fitness", "edges", "distances":
        assert np.array_equal(getattr(network, field), getattr(plain, field))
    romania = countries.set_index("code").loc["ROU"]
    assert romania.filter(like="code_in").tolist() == ["642", "RO", "ROM"]
    assert romania["name"] == "Romania"


def test_two_numbers_for_one_country_add_up_and_make_no_self_loop():
    flows = [("729", "USA", 0.6), ("736", "USA", 0.6), ("729", "736", 50.0)]
    network, _, _ = build(flows=flows, listing={"729": "SDN", "736": "SDN"}, minimum_trade=1000)
    assert {pair for pair in links(network) if "SDN" in pair} == {("SDN", "USA")}


@pytest.mark.parametrize(
    ("code", "year", "members", "unions"),
    [
        ("58", 1997, ["BEL", "LUX"], None),
        ("58", 2011, ["BEL", "LUX"], None),
        ("BEL", 1998, ["BEL", "LUX"], None),
        ("711", 1999, ["ZAF", "BWA", "LSO", "NAM", "SWZ"], None),
        ("891", 2003, ["SRB", "MNE"], None),
        ("BEL", 2011, ["BEL", "LUX"], [{"code": "bel", "members": ["BEL", "lu"]}]),
        ("900", 2011, ["DEU", "ROU"], [{"code": 900, "members": ["DEU", "ROM"], "first": 2011}]),
    ],
)
def test_a_union_is_the_models_own_coarse_graining_of_its_members(code, year, members, unions):
    network, countries, notes = build([code], year=year, unions=unions)
    ids = CORE + members
    closeness = np.array([[1 / DISTANCE[a, b] for b in ids] for a in ids])
    fine = MultiscaleModel([GDP[code] for code in ids], 1e-21, closeness)
    coarse = fine.coarse_grain(CORE + members[:1] * len(members))
    merged = MultiscaleModel(network.fitness, 1e-21, network.dyadic(1))
    np.testing.assert_allclose(merged.probabilities(), coarse.probabilities(), rtol=1e-12)
    assert network.fitness[network.ids == members[0]] == sum(GDP[code] for code in members)
    assert np.array_equal(network.distances, network.distances.T)
    assert notes["unions"] == {members[0]: members}
    assert fate(countries, members[1])[0] == "merged"


@pytest.mark.parametrize(
    ("extra", "year", "unions"),
    [
        (["BEL"], 1999, None),
        (["56"], 1997, None),
        (["BEL", "LUX"], 1997, None),
        (["58", "LUX"], 1997, None),
        (["58"], 1997, [{"code": "BEL", "members": ["BEL"]}]),
        (["BEL"], 2011, [{"code": "BEL", "members": ["BEL", "LUX"], "last": 2010}]),
    ],
)
def test_no_union_is_made_that_the_trade_data_does_not_report(extra, year, unions):
    network, _, notes = build(extra, year=year, unions=unions)
    assert (network.ids[0], network.fitness[0], notes["unions"]) == ("BEL", GDP["BEL"], {})


def test_a_member_without_distances_adds_only_its_gdp():
    network, _, _ = build(["891"], year=2003, distance=without("MNE"))
    assert network.fitness[2] == GDP["SRB"] + GDP["MNE"]
    assert network.distances[2].tolist() == [DISTANCE["SRB", code] for code in network.ids]


def test_a_union_is_reported_if_it_lacks_a_gdp_and_dropped_if_it_lacks_its_own(caplog):
    build(["711"], year=1999, gdp=GDP | {"LSO": np.nan})
    assert "no GDP for LSO" in caplog.text
    assert build(["58"], gdp=GDP | {"BEL": np.nan})[2]["dropped"] == {"BEL": "no GDP"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": ["ITALY"]}, "ITALY, which no input has"),
        ({"unions": [{"code": "XYZ", "members": ["BEL"]}]}, "no trade under XYZ"),
        ({"unions": [{"code": "FRA", "members": ["FRA", "ITA"]}]}, "reports ITA apart"),
    ],
)
def test_a_rule_in_the_config_that_has_no_effect_is_reported(caplog, options, message):
    assert build(**options)[0].ids.tolist() == CORE
    assert message in caplog.text


def test_the_two_directions_are_averaged_and_one_is_enough():
    distance = DISTANCE | {("FRA", "ITA"): 900.0, ("ITA", "FRA"): 901.0, ("USA", "FRA"): 7000.0}
    del distance["FRA", "USA"]
    distances = build(distance=distance)[0].distances
    assert distances[0].tolist() == distances[:, 0].tolist() == [40, 900.5, 7000]


def test_one_missing_pair_costs_only_the_smaller_trader():
    distance = {pair: km for pair, km in DISTANCE.items() if set(pair) != {"USA", "DEU"}}
    assert build(["DEU"], distance=distance)[2]["dropped"] == {"DEU": "no distance"}


def test_filling_touches_only_the_gaps():
    network, countries, notes = build(["MNE"], distance=without("MNE"), fill_distances=True)
    assert notes["filled_distances"] == ["MNE"]
    assert fate(countries, "MNE") == ("kept", "distances filled from cities")
    assert 400 < network.distances[1, 2] < 900  # across the Adriatic
    given = np.ix_([0, 1, 3], [0, 1, 3])
    assert np.array_equal(network.distances[given], build()[0].distances)


def test_filling_never_costs_a_country_that_has_distances():
    # No city is listed for QQQ, so its distances to the two filled countries stay unknown.
    distance = without("MNE") | {("QQQ", code): 900.0 for code in [*CORE, "QQQ"]}
    gdp = GDP | {"QQQ": 1e9, "SSD": 1e9}
    network, _, notes = build(
        ["MNE", "QQQ", "SSD"], gdp=gdp, distance=distance, fill_distances=True
    )
    assert "QQQ" in network.ids
    assert notes["dropped"] == {"MNE": "no distance", "SSD": "no distance"}


def union(code, *members, **years):
    return {"code": code, "members": members, **years}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gdp": GDP | {"ROM": 5.0}}, "gdp.csv has two GDPs for ROU"),
        ({"distance": DISTANCE | {("FR", "ITA"): 5.0}}, "dist.csv has different distances"),
        ({"gdp": {"France": 1.0, "USA": 2.0}}, "Only 1 countries.*gdp.csv has France"),
        ({"distance": {p: km for p, km in DISTANCE.items() if p[0] != p[1]}}, "to themselves"),
        ({"exclude": CORE, "fill_distances": True}, "Only 0 countries"),
        ({"minimum_trade": 1e6}, "Lower `minimum_trade`"),
        ({"minimum_trade": float("nan")}, "Give 0 or more"),
        ({"aliases": {"ROU": "ROM"}}, "circle: ROU → ROM → ROU"),
        ({"aliases": {490: "Taiwan"}}, "not an ISO3 code"),
        ({"unions": [union("FRA", "FRA", "LUX"), union("ITA", "ITA", "LUX")]}, "count twice"),
        ({"unions": [union("FRA", "FRA", "LUX"), union("FRA", "FRA", "BEL")]}, "two different"),
        ({"unions": [union("FRA", "FRA", first=2012, last=2010)]}, "Swap the two years"),
        ({"unions": [union("FRA")]}, "no members"),
    ],
)
def test_conflicts_and_empty_matches_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        build(**options)


def test_the_known_mismatches_are_in_the_table():
    rules = CountryRules()
    pairs = """251 FRA, 579 NOR, 699 IND, 757 CHE, 842 USA, 490 TWN, 280 DEU, 736 SDN, ROM ROU,
        ZAR COD, TMP TLS, PAL PSE, YUG SRB, ADO AND, WBG PSE, KSV XKX"""
    expected = dict(pair.split() for pair in pairs.split(","))
    assert {code: rules.country(code) for code in expected} == expected
    assert not rules.aggregates & rules.names.keys()
    assert CountryRules(aliases={"490": "chn"}).country("490", "TWN") == "CHN"
