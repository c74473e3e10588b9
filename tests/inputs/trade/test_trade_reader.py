import io
from collections import defaultdict
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from inputs.made_up_files import BACI, BACI_NAME, COUNTRY_LIST, LIST_NAME, TOTALS, write, zipped

from netrenorm.errors import InputError
from netrenorm.inputs.trade import baci_totals
from netrenorm.inputs.trade.flows import read_trade

FLOWS = [
    ["4", "516", 1272.289],
    ["4", "8", 0.3],
    ["516", "4", 7.5],
    ["516", "8", 12.125],
    ["8", "4", 683.0],
]
CODES = [["4", "AAA", "Aland", True], ["516", "NAM", "Namibia", True], ["8", "BBB", "Bôland", True]]
RELEASE = {
    BACI_NAME: BACI,
    BACI_NAME.replace("2011", "2012"): "never read",
    LIST_NAME: COUNTRY_LIST,
    "product_codes_HS92_V202601.csv": "code,description\n",
    "Readme.txt": "",
}


@pytest.fixture
def baci(tmp_path):
    def read(rows=BACI, countries=COUNTRY_LIST, year=2011):
        return read_trade(
            write(tmp_path / "rows.csv", rows), year, write(tmp_path / "l", countries)
        )

    return read


def rows_of(table):
    return table.to_numpy().tolist()


def test_the_zip_and_its_unpacked_folder_give_the_totals(tmp_path, caplog):
    for name, content in RELEASE.items():
        write(tmp_path / name, content)
    nested = {f"BACI/{name}": content for name, content in RELEASE.items()}
    for path in (
        tmp_path,
        write(tmp_path / "a", zipped(RELEASE)),
        write(tmp_path / "b", zipped(nested)),
    ):
        flows, codes, version = read_trade(path, 2011)
        assert (rows_of(flows), rows_of(codes), version) == (FLOWS, CODES, "HS92 V202601")
        with pytest.raises(InputError, match="no trade for 2013: its years are 2011 to 2012"):
            read_trade(path, 2013)
    assert not caplog.text


def test_two_releases_in_one_place_are_refused(tmp_path):
    both = RELEASE | {BACI_NAME.replace("HS92", "HS07"): BACI}
    with pytest.raises(InputError, match="several files for 2011"):
        read_trade(write(tmp_path / "baci.zip", zipped(both)), 2011)


def test_numbers_need_a_country_list(tmp_path):
    with pytest.raises(InputError, match="Set `country_codes`"):
        read_trade(write(tmp_path / BACI_NAME, BACI), 2011)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda t: t.to_csv(),
        lambda t: t.astype(float).to_csv(index=False),
        lambda t: t.rename(columns={"k": "hs6"})[["t", "hs6", "i", "j", "v"]].to_csv(index=False),
        lambda t: t.assign(i=t["i"].map("{:03}".format), v=t["v"].map("{:12}".format)).to_csv(),
        lambda t: t.assign(k=t["k"].astype(str) + "A").to_csv(index=False),
        lambda t: t.drop(columns=["k", "q"]).to_csv(index=False),
        lambda t: pd.concat([t.assign(t=2010), t[::-1]]).to_csv(index=False),
        lambda t: t.rename(index=str).to_csv(sep=" ", index_label=False, quoting=2, na_rep="NA"),
    ],
    ids=["index", "floats", "2014", "padded", "letters", "no product", "two years", "write.table"],
)
def test_each_layout_of_the_rows_gives_the_same_totals(baci, rewrite):
    assert rows_of(baci(rewrite(pd.read_csv(io.StringIO(BACI)))).flows) == FLOWS


@pytest.mark.parametrize(
    "countries",
    [
        "iso3,iso2,name_english,name_french,i\nAAA,,Aland,x,004\n,,Bôland,x,008\nNAM,NA,Namibia,x,516\n",
        '"country_code","country_name_abbreviation","country_name_full","iso_3digit_alpha"\r\n'
        '4,"Aland","x","AAA"\r\n8,"Bôland","x","N/A"\r\n516,"Namibia","x","NAM"\r\n',
        COUNTRY_LIST.replace("BBB", "").encode().decode("cp1252").encode().decode("cp1252"),
    ],
    ids=["2014", "2022", "encoded twice"],
)
def test_each_releases_country_list_is_read(baci, countries):
    codes = baci(countries=countries.encode("cp1252")).codes
    assert rows_of(codes) == [*CODES[:2], ["8", "", "Bôland", True]]


def test_unlisted_numbers_are_refused_only_above_one_percent_of_trade(baci):
    assert ["380", "", "", False] in rows_of(baci(BACI + "2011,4,380,1,19.9,1\n").codes)
    with pytest.raises(InputError, match=r"'380', which carry 1\.0% .* another release"):
        baci(BACI + "2011,4,380,1,20,1\n")


@pytest.mark.slow
@pytest.mark.parametrize("digits", [3, 9])
def test_totals_are_exact_and_independent_of_threads_and_blocks(baci, monkeypatch, digits):
    rng = np.random.default_rng(0)
    ends = rng.choice(["4", "8", "516"], (3000, 2)).tolist()
    values = [f"{value:.{digits}f}" for value in rng.lognormal(2, 3, len(ends))]
    exact, text = defaultdict(Decimal), "t,i,j,k,v\n"
    for k, ((i, j), value) in enumerate(zip(ends, values, strict=True)):
        exact[i, j] += Decimal(value)
        text += f"2011,{i},{j},{k},{value}\n"
    results = []
    for threads, block in [(1, 10**6), (1, 1000), (2, 1000), (8, 777)]:
        monkeypatch.setattr(pa, "cpu_count", lambda threads=threads: threads)
        monkeypatch.setattr(baci_totals, "_BLOCK", block)
        results.append(baci(text).flows["value"].tolist())
    assert results[1:] == results[:-1]
    tolerance = 0 if digits == 3 else 1e-15
    assert results[0] == pytest.approx([float(exact[p]) for p in sorted(exact)], tolerance, 0)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2011,4,8,1,-1,1\n", "'v': '-1' is negative"),
        ("2011,4,8,1,inf,1\n", "'v': 'inf' is infinite"),
        ("2011,4,,1,1,1\n", "'j': the cell is not a country number"),
        ("2011,4,12345,1,1,1\n", "'j': '12345' is not a country number"),
        ("t,i,j,k,v,q\n", "'t': 't' is not a year"),
        ("2011,4,8,1,12", "cut short"),
    ],
)
def test_a_bad_row_far_into_the_file_is_named(baci, monkeypatch, row, cause):
    monkeypatch.setattr(baci_totals, "_BLOCK", 1000)
    good = "".join(f"2011,4,8,{k},1.5,1\n" for k in range(2000))
    with pytest.raises(InputError, match=f"row 2002.*{cause}"):
        baci("t,i,j,k,v,q\n" + good + row)


@pytest.mark.parametrize("block", [40, 1000])
def test_a_file_appended_to_itself_is_added_up_with_a_warning(baci, monkeypatch, caplog, block):
    monkeypatch.setattr(baci_totals, "_BLOCK", block)
    flows = baci(BACI + BACI.partition("\n")[2]).flows
    assert flows["value"].tolist() == [2 * value for _, _, value in FLOWS]
    assert "rows that repeat" in caplog.text


def test_a_missing_value_is_no_flow(baci, caplog):
    assert rows_of(baci(BACI + "2011,8,516,1,     NA,1\n").flows) == FLOWS
    assert "no value in 1 of its rows" in caplog.text


def test_a_file_cut_at_the_end_of_a_row_is_suspected(baci, caplog):
    baci(BACI[: BACI.index("2011,516")])
    assert "cut short" in caplog.text


def test_a_file_cut_at_excels_last_row_is_refused(baci):
    with pytest.raises(InputError, match="Excel cuts"):
        baci("t,i,j,k,v\n" + "2011,4,8,1,1\n" * (2**20 - 1))


def test_a_file_of_another_year_is_refused(baci, tmp_path):
    with pytest.raises(InputError, match="no trade for 2012: its years are 2011"):
        baci(year=2012)
    with pytest.raises(InputError, match="no trade for 2012: its years are 2010 to 2011"):
        read_trade(write(tmp_path / "totals.csv", TOTALS), 2012)


def test_a_plain_table_keeps_its_own_codes(tmp_path):
    flows, codes, version = read_trade(write(tmp_path / "t.csv", TOTALS.replace("NAM", "NA")), 2011)
    assert rows_of(flows) == [["AAA", "NA", 50.5], ["NA", "AAA", 1272.289]]
    assert (rows_of(codes), version) == ([["AAA", "AAA", "", True], ["NA", "NA", "", True]], "")


def test_a_repeated_total_counts_once_and_a_conflicting_one_is_refused(tmp_path):
    flows = read_trade(write(tmp_path / "t.csv", TOTALS + "2011,aaa,nam,50.50\n"), 2011).flows
    assert flows["value"].tolist() == [50.5, 1272.289]
    with pytest.raises(InputError, match=r"'50\.5' in row 3 and '51\.0' in row 5"):
        read_trade(write(tmp_path / "t.csv", TOTALS + "2011,AAA,NAM,51\n"), 2011)


def test_a_plain_tables_products_are_added_up(tmp_path):
    text = "year,exporter,importer,product,value\n2011,A,B,oil,2\n2011,A,B,tea,2\n"
    assert rows_of(read_trade(write(tmp_path / "t.csv", text), 2011).flows) == [["A", "B", 4]]


@pytest.mark.parametrize(
    ("name", "year"), [("HS22_Y2023_V202501", 2023), ("HS92_Y2021_V202301_padded", 2021)]
)
def test_real_product_rows_agree_with_pandas(reference_data, name, year):
    folder = reference_data / "baci_samples"
    path = folder / f"excerpt_{name}.csv"
    flows = read_trade(path, year, folder / "country_codes_V202601.csv").flows
    expected = pd.read_csv(path, dtype={"i": str, "j": str}).groupby(["i", "j"])["v"].sum()
    totals = flows.set_index(["exporter", "importer"])["value"]
    assert totals.to_dict() == pytest.approx(expected.to_dict(), rel=1e-14)


@pytest.mark.parametrize("name", ["country_code_baci92.csv", "country_codes_V202201.csv"])
def test_real_lists_of_older_releases_lack_italy(reference_data, name):
    rows = reference_data / "trade" / "baci_totals_2000_2020.zip"
    with pytest.raises(InputError, match="lacks the numbers '380'"):
        read_trade(rows, 2011, reference_data / "baci_samples" / name)


def test_na_among_three_letter_codes_is_missing_and_not_namibia(tmp_path, caplog):
    text = "year,exporter,importer,value\n2011,FRA,DEU,1\n2011,DEU,FRA,3\n2011,NA,FRA,2"
    flows = read_trade(write(tmp_path / "t.csv", text), 2011).flows
    assert rows_of(flows) == [["DEU", "FRA", 3], ["FRA", "DEU", 1]]
    assert "no country code in 1 of its rows" in caplog.text


def test_the_partner_world_is_no_sign_of_a_cut_file(tmp_path, caplog):
    text = "year,exporter,importer,value\n2011,FRA,DEU,1\n2011,FRA,W00,1\n"
    read_trade(write(tmp_path / "t.csv", text), 2011)
    assert not caplog.text
