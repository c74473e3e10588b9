import json

import pandas as pd
import pytest
from inputs.made_up_files import WDI, write, zipped

from netrenorm.errors import InputError
from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.inputs.trade.gdp_years import gdp_of_year

RECORDS = [
    ["AAA", "Aland", 2010, 1000000000.5],
    ["AAA", "Aland", 2011, 1234567890123.45],
    ["BBB", "Bôland, Rep.", 2010, 2000000000.25],
]
DATABANK = """Series Name,Series Code,Country Name,Country Code,2010 [YR2010],2011 [YR2011]
GDP (current US$),NY.GDP.MKTP.CD,Aland,AAA,1000000000.5,1234567890123.45
GDP growth (annual %),NY.GDP.MKTP.KD.ZG,Aland,AAA,-2.5,1
GDP (constant 2015 US$),NY.GDP.MKTP.KD,Aland,AAA,5,6
GDP (current US$),NY.GDP.MKTP.CD,"Bôland, Rep.",BBB,2000000000.25,..
,,,,,
Data from database: World Development Indicators
Last Updated: 10/24/2024"""


def tidy(header):
    return pd.DataFrame(RECORDS[::-1], columns=header.split("|")).to_csv(index=False)


def reply(indicator="NY.GDP.MKTP.CD", records=RECORDS, **summary):
    entries = [
        {
            "indicator": {"id": indicator},
            "country": {"id": code[:2], "value": name},
            "countryiso3code": code,
            "date": str(year),
            "value": value,
        }
        for code, name, year, value in [*records, ["BBB", "Bôland, Rep.", 2011, None]]
    ]
    whole = {"page": 1, "pages": 1, "total": len(entries), "lastupdated": "2024-10-24"}
    return json.dumps([whole | summary, entries], indent=1)


def other_indicator(name, code):
    return WDI.replace("GDP (current US$)", name).replace("NY.GDP.MKTP.CD", code)


@pytest.fixture
def read(tmp_path):
    return lambda content: read_gdp(write(tmp_path / "gdp.csv", content))


@pytest.mark.parametrize(
    "content",
    [
        WDI,
        zipped({"Metadata_Country.csv": "Country Code,2011\nAAA,x\n", "API_NY.csv": WDI}),
        WDI.replace('"2010","2011"', "X2010,X2011").replace("2024-10-24", "24.10.2024"),
        WDI.replace(',"",\n', "\n"),
        DATABANK,
        reply(),
        reply().encode("utf-16"),
    ],
    ids=["csv", "zip", "from R", "short rows", "databank", "api", "api from PowerShell"],
)
def test_each_download_gives_the_same_table_and_date(read, content, caplog):
    table, updated = read(content)
    assert (table.to_numpy().tolist(), updated) == (RECORDS, "2024-10-24")
    assert table.dtypes.to_dict() == read(WDI).table.dtypes.to_dict()
    assert not caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "code|name|year|gdp",
        "Country Code|Country Name|Year|Value",
        "iso3c|country|year|NY.GDP.MKTP.CD",
        "Country Code|Country Name|Time|GDP (current US$) [NY.GDP.MKTP.CD]",
        "Code|Entity|Year|gdp_usd",
    ],
)
def test_a_tidy_table_gives_the_same_table(read, header):
    assert read(tidy(header)).table.to_numpy().tolist() == RECORDS


def test_namibia_is_not_a_missing_value(read):
    table = read("country,year,value\nNA,2011,1e10\nFR,2011,NA\n").table
    assert table.to_numpy().tolist() == [["NA", "", 2011, 1e10]]


@pytest.mark.parametrize(
    "content",
    [
        other_indicator("GDP per capita (current US$)", "NY.GDP.PCAP.CD"),
        other_indicator("GDP (current LCU)", "NY.GDP.MKTP.CN"),
        other_indicator("GDP growth (annual %)", "NY.GDP.MKTP.KD.ZG"),
        other_indicator("Population, total", "SP.POP.TOTL"),
        tidy("code|name|year|gdp_per_capita"),
        tidy("code|name|year|NY.GDP.PCAP.CD"),
        "GDP per capita (current US$)\n" + tidy("code|name|year|value"),
        reply("NY.GDP.PCAP.CD"),
    ],
    ids=range(8),
)
def test_only_total_gdp_in_a_common_currency_passes(read, content):
    with pytest.raises(InputError, match=r"not additive.*NY\.GDP\.MKTP\.CD"):
        read(content)


@pytest.mark.parametrize("code", ["NY.GDP.MKTP.KD", "NY.GDP.MKTP.PP.CD", "NY.GDP.MKTP.PP.KD"])
def test_other_dollars_pass_with_a_warning(read, caplog, code):
    assert read(other_indicator("GDP", code)).table.to_numpy().tolist() == RECORDS
    assert f"({code}), not current US dollars" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (reply(pages=2, total=7), "page 1 of 2 .*per_page=7"),
        (reply()[:-50], "truncated"),
        ('[{"message":[{"id":"120","value":"Bad parameter"}]}]', "error message .*Bad parameter"),
        ('{"gdp": 1}', "not a reply"),
        (reply(records=[["AAA", "A", 2011, -1]]), "negative"),
        (reply(records=[]), "no GDP values"),
        (WDI.replace('"1000', '"-1000'), "row 7, column '2010'.* negative"),
        (WDI.replace("BBB", "AAA"), "conflicting values for 'AAA', '2010'"),
        (WDI[: WDI.index('","1234')] + '"', "cut short"),
        ("country,year,gdp\nUnited States,2011,1e13\n", "not a country code"),
        ("code,2011\nAAA,..\n", "no GDP values"),
    ],
    ids=range(11),
)
def test_incomplete_or_impossible_gdp_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("AAA,2011,1.23457E+12", "Excel rounds"),
        ("AAA,2011,45000", "not per capita"),
        ("AAA,2011,1e12\n,2011,1e12", "no country code in 1 of its rows, from row 3"),
    ],
)
def test_doubtful_values_are_reported(read, caplog, row, warning):
    assert len(read(f"code,year,gdp\n{row}\n").table) == 1
    assert warning in caplog.text


def test_a_year_is_selected_or_refused(read):
    table = read(WDI).table
    assert gdp_of_year(table, 2011, "x").to_numpy().tolist() == [["AAA", "Aland", RECORDS[1][3]]]
    with pytest.raises(
        InputError, match=r"gdp\.csv has no GDP for 2024: its years are 2010 to 2011"
    ):
        gdp_of_year(table, 2024, "gdp.csv")


def test_the_real_csv_agrees_with_pandas(reference_data):
    path = reference_data / "gdp" / "wdi_2016-07.csv"
    wide = pd.read_csv(path, skiprows=4, index_col="Country Code")
    table = gdp_of_year(read_gdp(path).table, 2011, "")
    assert table.set_index("code")["gdp"].to_dict() == pytest.approx(
        wide["2011"].dropna().to_dict(), rel=1e-15
    )


@pytest.mark.parametrize("name", ["wdi_2016-10.xls", "wdi_2024-10.zip", "databank_2015-11.csv"])
def test_real_downloads_differ_only_by_revisions(reference_data, name):
    one, other = (
        gdp_of_year(read_gdp(reference_data / "gdp" / n).table, 2011, n).set_index("code")["gdp"]
        for n in (name, "wdi_2016-07.csv")
    )
    ratios = (one / other).dropna()
    assert len(ratios) > 200
    assert ratios.median() == pytest.approx(1, abs=0.05)


def test_the_real_first_page_is_refused(reference_data):
    with pytest.raises(InputError, match="page 1 of 2"):
        read_gdp(reference_data / "gdp" / "api_page_1_of_2.json")


@pytest.mark.parametrize(
    "content",
    [
        "economy,Country,YR2010,YR2011\nFRA,,,3e12\nNAM,,,1e10\n",
        "economy,time,NY.GDP.MKTP.CD\nFRA,YR2011,3e12\nNAM,YR2011,1e10\n",
        '"","iso2c","iso3c","year","NY.GDP.MKTP.CD"\n"1","FR","FRA",2011,3e12\n"2","NA","NAM",2011,1e10\n',
    ],
    ids=["wbgapi wide", "wbgapi long", "WDI"],
)
def test_the_clients_tables_give_the_same_table(read, content):
    expected = [["FRA", "", 2011, 3e12], ["NAM", "", 2011, 1e10]]
    assert read(content).table.to_numpy().tolist() == expected


def test_a_missing_long_code_falls_back_on_the_short_one(read):
    rows = ["FR,FRA", "DE,DEU", "MK,NA", "NA,", "NA,NA"]
    text = "".join(f"{row},{2010 + k},1e10\n" for k, row in enumerate(rows))
    table = read("iso2c,iso3c,year,gdp\n" + text).table
    assert table["code"].tolist() == ["DEU", "FRA", "MK", "NA", "NA"]


def test_na_among_three_letter_codes_is_missing_and_not_namibia(read, caplog):
    table = read("code,year,gdp\nFRA,2011,3e12\nNA,2011,5e9\nDEU,2011,4e12\n").table
    assert table["code"].tolist() == ["DEU", "FRA"]
    assert "no country code in 1 of its rows, from row 3" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "economy,series,Country,Series,YR2011\nFRA,NY.GDP.MKTP.CD,France,GDP (current US$),3e12\n",
        "economy,time,Country,Time,NY.GDP.MKTP.CD\nFRA,YR2011,France,2011,3e12\n",
    ],
)
def test_wbgapi_may_label_its_series_and_times(tmp_path, text):
    (tmp_path / "gdp.csv").write_text(text)
    assert read_gdp(tmp_path / "gdp.csv").table.values.tolist() == [["FRA", "France", 2011, 3e12]]
