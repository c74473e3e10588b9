"""The country rules on the publishers' files, against a separate implementation's values."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from inputs.trade.real_networks import real_trade

from netrenorm.inputs.trade.assembly import build_network
from netrenorm.inputs.trade.country_rules import CountryRules
from netrenorm.inputs.trade.distance_matrix import distance_matrix, fill_from_cities
from netrenorm.inputs.trade.flows import read_trade
from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.inputs.trade.gdp_years import gdp_of_year
from netrenorm.inputs.trade.geodist import read_distances
from netrenorm.model import MultiscaleModel

BACI, OEC = "trade/baci_totals_2000_2020.zip", "trade/oec_2011.csv"
WDI_2016, WDI_2024 = "gdp/wdi_2016-07.csv", "gdp/wdi_2024-10.zip"
GEODIST = "distances/dist_cepii.dta"
trade_of, gdp_of, distances_of = cache(read_trade), cache(read_gdp), cache(read_distances)


@pytest.fixture
def build(reference_data):
    def build(trade, gdp, year=2011, country_codes=None, **options):
        read = trade_of(reference_data / trade, year, country_codes)
        return build_network(
            read.flows,
            read.codes,
            gdp_of_year(gdp_of(reference_data / gdp).table, year, gdp),
            distances_of(reference_data / GEODIST, "distwces"),
            year,
            sources={"trade": str(trade), "gdp": gdp, "distances": GEODIST},
            **options,
        )

    return build


def delta(network):
    return MultiscaleModel.fit(network.fitness, len(network.edges), network.dyadic(1)).delta


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trade", "gdp", "expected"),
    [(OEC, WDI_2016, (183, 12_288, "3.75175e-17")), (BACI, WDI_2024, (198, 15_620, "9.80134e-17"))],
)
def test_2011_gives_the_reference_values(build, trade, gdp, expected):
    network, _, _ = build(trade, gdp)
    assert (len(network), len(network.edges), f"{delta(network):.5e}") == expected
    assert max(map(len, network.names)) <= 20


def test_the_smallest_flows_drive_delta(build):
    deltas = [delta(build(BACI, WDI_2016, minimum_trade=usd)[0]) for usd in (0, 10_000)]
    assert [f"{value:.1e}" for value in deltas] == ["1.2e-16", "4.1e-17"]


@pytest.mark.slow
@pytest.mark.parametrize("year", range(2000, 2021))
def test_every_year_keeps_nearly_all_trade(build, year):
    network, _, notes = build(BACI, WDI_2024, year)
    assert len(network) >= 190
    assert notes["dropped_trade_share"] < 0.01
    assert np.all(network.distances > 0)


@pytest.mark.parametrize(
    "gdp", [WDI_2016, WDI_2024, "gdp/wdi_2016-10.xls", "gdp/databank_2015-11.csv"]
)
def test_each_world_bank_code_is_a_country_or_a_known_aggregate(build, gdp):
    network, countries, _ = build(BACI, gdp)
    rules = CountryRules()
    with_gdp = set(countries.dropna(subset="gdp")["code"])
    # The Channel Islands are two ISO countries, and no trade data reports them.
    assert with_gdp - rules.names.keys() - rules.aggregates <= {"CHI"}
    assert {"AND", "COD", "PSE", "ROU", "SRB", "TLS"} <= set(network.ids)


@pytest.mark.slow
@pytest.mark.parametrize("release", ["country_code_baci92", "country_codes_V202201"])
def test_each_country_list_gives_the_same_countries(reference_data, build, tmp_path, release):
    listing = reference_data / "baci_samples" / f"{release}.csv"
    renumbered = {"380": "381"}
    if release == "country_code_baci92":
        sacu = dict.fromkeys(["710", "72", "426", "516", "748"], "711")
        renumbered |= {"56": "58", "442": "58"} | sacu
    flows = trade_of(reference_data / BACI, 2003, None).flows.replace(renumbered)
    flows = flows.groupby(["exporter", "importer"], as_index=False).sum()
    flows.assign(year=2003).to_csv(tmp_path / "baci.csv", index=False)
    old, _, notes = build(tmp_path / "baci.csv", WDI_2024, 2003, listing)
    new, _, _ = build(BACI, WDI_2024, 2003)
    assert set(new.ids) == set(old.ids).union(*notes["unions"].values())
    assert old.fitness.sum() == pytest.approx(new.fitness.sum(), rel=1e-12)
    assert len(notes["unions"]) == (2 if "58" in renumbered.values() else 0)


def test_filling_brings_back_the_countries_that_geodist_lacks(build):
    _, _, notes = build(BACI, WDI_2024, 2013, fill_distances=True)
    assert {"MAC", "MNE", "SSD"} <= set(notes["filled_distances"])
    assert "no distance" not in notes["dropped"].values()


@pytest.mark.slow
@pytest.mark.parametrize("column", ["distwces", "distw"])
def test_head_mayer_distances_agree_with_geodist(reference_data, column):
    pairs, rules = distances_of(reference_data / GEODIST, column), CountryRules()
    ends = {end: pairs[end].map(rules.country) for end in ("origin", "destination")}
    codes = sorted(set(ends["origin"]))
    theirs = distance_matrix(pairs.assign(**ends), codes, GEODIST)
    ours = fill_from_cities(pd.DataFrame(np.nan, index=codes, columns=codes), column)
    error = np.abs(ours / theirs - 1).to_numpy()
    between = error[np.triu_indices(len(codes), 1)]
    # The two rest on different lists of cities, twenty years apart.
    assert np.isfinite(between).sum() > 20_000
    assert np.nanmedian(between) < 0.01
    assert np.nanquantile(between, 0.99) < 0.15
    # Self-distances do not agree: they have the bias that docs/data.md states.
    ratio = np.nanmedian((ours / theirs).to_numpy().diagonal())
    assert round(ratio, 1) == {"distwces": 0.3, "distw": 0.9}[column]


@pytest.mark.slow
def test_filled_self_distances_for_main_cities_follow_geodists_formula(reference_data):
    pairs = distances_of(reference_data / GEODIST, "dist")
    codes = sorted(set(pairs["origin"]))
    ours = fill_from_cities(pd.DataFrame(np.nan, index=codes, columns=codes), "dist")
    ratio = (ours / distance_matrix(pairs, codes, GEODIST)).to_numpy().diagonal()
    assert np.nanmedian(np.abs(ratio - 1)) < 0.01


@pytest.mark.slow
def test_directed_trade_projects_onto_the_undirected_network(reference_data):
    arcs, pairs = (real_trade(reference_data, way, weighted=True) for way in (True, False))
    assert (len(arcs.edges), len(pairs.edges)) == (21_949, 12_288)
    added = pd.Series(arcs.weights).groupby(list(np.sort(arcs.edges).T)).sum()
    assert added.index.tolist() == list(map(tuple, pairs.edges))
    assert added.to_numpy() == pytest.approx(pairs.weights)
    rows = pd.read_csv(reference_data / OEC).set_index(["exporter", "importer"])["value"]
    link = (arcs.ids[arcs.edges] == ["CHN", "USA"]).all(axis=1)
    assert arcs.weights[link] == pytest.approx([rows["CHN", "USA"]])


def test_unspecified_areas_are_kept_apart_from_lost_countries(build, caplog):
    _, _, notes = build(OEC, WDI_2016)
    shares = notes["dropped_trade_share"], notes["unspecified_trade_share"]
    assert [round(share, 3) for share in shares] == [0.006, 0.063]
    assert "dropped" not in caplog.text


def test_a_comtrade_export_gives_the_reference_counts(reference_data, caplog):
    trade = read_trade(reference_data / "trade/comtrade_export.csv", 2022)
    assert (len(trade.codes), len(trade.flows)) == (240, 1340)
    assert "only 3 of 240 countries and areas report" in caplog.text
