"""Made-up tables in the layouts of UN Comtrade and its clients."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm.errors import InputError
from netrenorm.inputs.trade.flows import read_trade

ROW = {
    "typeCode": "C",
    "refYear": 2020,
    "period": 2020,
    "reporterCode": 251,
    "reporterISO": "FRA",
    "flowCode": "X",
    "partnerCode": 276,
    "partnerISO": "DEU",
    "partner2Code": 0,
    "classificationCode": "H5",
    "cmdCode": "TOTAL",
    "customsCode": "C00",
    "motCode": 0,
    "primaryValue": 8000,
}
MIRROR = {"reporterCode": 276, "reporterISO": "DEU", "partnerCode": 251, "partnerISO": "FRA"}
# Each is one way in which the 8,000 USD of ROW can be given in two parts.
PARTS = [
    ("cmdCode", "01", "10"),
    ("cmdCode", "1", "1001"),
    ("flowCode", "DX", "RX"),
    ("period", 202001, 202002),
    ("partner2Code", 56, 528),
    ("customsCode", "C01", "C03"),
    ("motCode", 1000, 2100),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(*changes, text=None):
        file = tmp_path_factory.mktemp("comtrade") / "trade.csv"
        file.write_text(text or pd.DataFrame([ROW | c for c in changes]).to_csv(index=False))
        trade = read_trade(file, 2020)
        iso = dict(zip(trade.codes["code"], trade.codes["iso3"], strict=True))
        return {(iso[a], iso[b]): value for a, b, value in trade.flows.to_numpy()}

    return read


def halves(column, first, second):
    return [{column: first, "primaryValue": 3000}, {column: second, "primaryValue": 5000}]


@pytest.mark.parametrize(
    "text",
    [
        "ref_year,reporter_iso,partner_iso,flow_desc,primary_value\n2020,DEU,FRA,Import,8000\n",
        "year,reporter_iso,partner_iso,trade_flow,trade_value_usd\n2020,FRA,DEU,Exports,8e3\n",
        "Year,Trade Flow Code,Reporter ISO,Partner ISO,Trade Value (US$)\n2020,2,FRA,DEU,8000\n",
        "period,reporterCode,reporterISO,partnerCode,partnerISO,flowCode,primaryValue\n"
        "2020,250,,276,,X,8000\n2020,250,,0,,X,8000\n",
    ],
    ids=["comtradr", "old comtradr", "old site", "numbers only"],
)
def test_each_layout_gives_thousands_of_dollars_from_exporter_to_importer(read, text):
    assert read(text=text) == {("FRA", "DEU"): 8}


@pytest.mark.slow
@pytest.mark.parametrize("parts", PARTS)
def test_parts_without_their_total_are_added(read, parts):
    assert read(*halves(*parts)) == {("FRA", "DEU"): 8}


@pytest.mark.slow
@given(st.sets(st.sampled_from(PARTS)), st.randoms())
def test_a_total_among_any_of_its_parts_counts_once(read, chosen, random):
    rows = [{}, {"classificationCode": "S4"}, {"partnerISO": "W00", "partnerCode": 0}]
    rows += [row for parts in sorted(chosen, key=str) for row in halves(*parts)]
    random.shuffle(rows)
    assert read(*rows) == {("FRA", "DEU"): 8}


def test_a_product_is_left_out_only_under_its_own_chapter(read, caplog):
    codes = {"01": 1000, "0101": 600, "010121": 500, "1001": 2000, "100119": 2000}
    assert read(*({"cmdCode": k, "primaryValue": v} for k, v in codes.items())) == {
        ("FRA", "DEU"): 3
    }
    assert "3 rows that are part of a total" in caplog.text


@pytest.mark.parametrize(("imported", "used"), [(9000, 9), (0, 8)])
def test_a_flow_that_both_report_has_the_importers_value(read, caplog, imported, used):
    rows = {}, MIRROR | {"flowCode": "M", "primaryValue": imported}, MIRROR | {"primaryValue": 1000}
    assert read(*rows) == {("FRA", "DEU"): used, ("DEU", "FRA"): 1}
    assert "1 flows are reported by both" in caplog.text


def test_other_years_services_and_the_european_union_are_left_out(read):
    others = {"refYear": 2019}, {"typeCode": "S"}, {"reporterISO": "EUR", "reporterCode": 97}
    assert read({}, *(row | {"primaryValue": 1} for row in others)) == {("FRA", "DEU"): 8}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"flowCode": "Balance"}], "row 2, column 'flowCode': 'Balance' is not a flow"),
        ([{"partnerISO": "W00", "partnerCode": 0}], "with all partners"),
        ([{"refYear": 2019}], "its years are 2019"),
        ([{}, {"primaryValue": 1}], "conflicting values"),
    ],
)
def test_what_cannot_be_read_is_refused(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(*rows)
