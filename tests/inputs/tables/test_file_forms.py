"""What holds for every reader, since one table reader serves them all."""

import gzip
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from inputs import made_up_files as made
from inputs.made_up_files import RESAVED, write, zipped

from netrenorm.errors import InputError
from netrenorm.inputs.networks.reading import read_network
from netrenorm.inputs.tables import delimited, sheets
from netrenorm.inputs.trade import baci_totals, gdp
from netrenorm.inputs.trade.flows import read_trade
from netrenorm.inputs.trade.gdp import read_gdp
from netrenorm.inputs.trade.geodist import read_distances

KINDS = ["BACI", "COUNTRY_LIST", "TOTALS", "WDI", "GEODIST", "NODES", "EDGES", "MATRIX", "PAIRS"]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read `content` as one kind of input, beside clean files of the other kinds."""
    folder = tmp_path_factory.mktemp("forms")
    clean = {kind: write(folder / kind, getattr(made, kind)) for kind in KINDS}

    def read(kind, content):
        files = clean | {kind: write(folder / "input.csv", content)}
        if kind in ("BACI", "COUNTRY_LIST"):
            tables = read_trade(files["BACI"], 2011, files["COUNTRY_LIST"])[:2]
        elif kind == "TOTALS":
            tables = read_trade(files[kind], 2011)[:2]
        elif kind == "WDI":
            tables = read_gdp(files[kind])[:1]
        elif kind == "GEODIST":
            tables = [read_distances(files[kind])]
        else:
            distances = files["PAIRS" if kind == "PAIRS" else "MATRIX"]
            n, _ = read_network(files["EDGES"], files["NODES"], distances)
            arrays = [n.ids, n.names, n.fitness, n.edges, n.distances, *n.groups.values()]
            return [np.asarray(array).tolist() for array in arrays]
        return [(table.to_dict("list"), table.dtypes.tolist()) for table in tables]

    return read


@pytest.mark.slow
@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("kind", KINDS)
def test_a_file_saved_again_gives_the_same_result(read, kind, form):
    text = getattr(made, kind)
    assert read(kind, RESAVED[form](text)) == read(kind, text)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["crlf", "cr", "utf-16", "all quoted", "empty rows"])
@pytest.mark.parametrize("kind", ["BACI", "WDI", "MATRIX", "PAIRS"])
def test_the_result_does_not_depend_on_where_blocks_end(read, monkeypatch, kind, form):
    text = getattr(made, kind)
    expected = read(kind, text)
    for size in (10, 33):
        monkeypatch.setattr(delimited, "_BLOCK", size)
        monkeypatch.setattr(baci_totals, "_BLOCK", size)
        assert read(kind, RESAVED[form](text)) == expected


@pytest.mark.parametrize("size", [9, 20, 31, 1000])
def test_messages_count_rows_as_an_editor_does(read, monkeypatch, size):
    monkeypatch.setattr(delimited, "_BLOCK", size)
    text = 'Title\r\nid,fitness,name\r\nb,1,"two\r\nlines"\r\n\r\n007,2,x\r\nNA,-3,y\r\n'
    with pytest.raises(InputError, match="row 7, column 'fitness': '-3' is negative"):
        read("NODES", text)


@pytest.mark.parametrize("kind", ["TOTALS", "GEODIST", "WDI", "COUNTRY_LIST"])
def test_case_of_headers_and_codes_does_not_matter(read, kind):
    text = getattr(made, kind)
    changed = text.replace("AAA", " aaa").replace("exporter", "EXPORTER ").replace("_", " ")
    assert read(kind, changed.replace("Country Code", "country.code")) == read(kind, text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS pointer"),
        (b"\n<!DOCTYPE html><html>Not found</html>", "web page"),
        (b"Rar!\x1a\x07\x00", "RAR archive"),
        (zipped({"data.csv": made.TOTALS})[:-30], "truncated"),
        (gzip.compress(made.TOTALS.encode())[:-12], "truncated"),
        (made.workbook(made.TOTALS)[:-30], "truncated"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "truncated"),
        (zipped({"photo.png": "x"}), "holds 'photo.png'"),
        (zipped({"data.csv": "\n" * 20_000_000}), "over 200 times its size"),
        (b"x" * 5_000_000, "line of over 4 MB"),
        (bytes(range(256)), "header of"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("kind", ["TOTALS", "WDI", "GEODIST", "EDGES"])
def test_what_is_not_a_table_is_refused_by_name(read, kind, content, cause):
    with pytest.raises(InputError, match=rf"input\.csv .*{cause}"):
        read(kind, content)


@pytest.mark.parametrize("given", ["BACI", "WDI", "GEODIST", "NODES", "EDGES"])
@pytest.mark.parametrize("kind", ["BACI", "WDI", "GEODIST", "NODES", "EDGES"])
def test_swapped_inputs_are_recognised(read, kind, given):
    if kind == given:
        with pytest.raises(InputError, match="more than one"):
            read(kind, zipped(dict.fromkeys(["a.csv", "b.csv"], getattr(made, kind))))
    else:
        with pytest.raises(InputError, match=r"looks like .* swapped"):
            read(kind, getattr(made, given))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,exporter,value\n2011,A,1\n", "lacks the column 'importer'"),
        ("year,exporter,importer,value,Value\n", "two columns called"),
        ("year,exporter,importer,value\n\n", "no rows"),
        (made.TOTALS + "2011,BBB,AAA,12,5\n", "row 5.* more cells"),
        (made.TOTALS + "2011,BB", "row 5.* cut short"),
        (made.TOTALS + '2011,BBB,AAA,"12', "row 5.* never closed"),
        (made.TOTALS.replace("NAM,", '"NAM,'), "row 2.* quotation mark"),
        (made.TOTALS + "Total,,,1329.789\n", "'Total' is not a year"),
    ],
)
def test_a_malformed_table_is_refused_at_its_row(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read("TOTALS", text)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED])
def test_a_zip_whose_checksum_fails_is_refused(read, method):
    content = bytearray(zipped({"data.csv": made.TOTALS}, method))
    content[content.index(b"PK\x01\x02") + 16] ^= 1
    with pytest.raises(InputError, match=r"damaged .*CRC"):
        read("TOTALS", bytes(content))


def test_missing_files_and_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_gdp(tmp_path / "gdp.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_distances(tmp_path)


@pytest.mark.parametrize("pack", [str.encode, RESAVED["gzip"], RESAVED["zip from macOS"]])
def test_the_size_limit_applies_to_the_unpacked_file(read, monkeypatch, pack):
    monkeypatch.setattr(gdp, "MAX_BYTES", 10**6)
    with pytest.raises(InputError, match="more than 1 MB"):
        read("WDI", pack(made.WDI + "\n" * 10**6))


def test_a_far_off_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD5000"] = 1
    book.save(tmp_path / "gdp.xlsx")
    with pytest.raises(InputError, match=f"81,920,000 cells.* {sheets.MAX_CELLS:,}"):
        read_gdp(tmp_path / "gdp.xlsx")


def test_a_guessed_encoding_is_reported(read, caplog):
    read("NODES", made.NODES.encode("cp1252"))
    assert "not UTF-8 (row 2)" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(
    place=st.floats(0, 1),
    removed=st.integers(0, 40),
    added=st.lists(st.sampled_from(list(b'",;\n\r\t .-e09A\0\xff')), max_size=3),
    packed=st.booleans(),
)
def test_damage_gives_a_result_or_an_input_error(read, kind, place, removed, added, packed):
    text = getattr(made, kind)
    content = zipped({"data.csv": text}) if packed else text.encode()
    cut = int(place * len(content))
    with suppress(InputError):
        result = read(kind, content[:cut] + bytes(added) + content[cut + removed :])
        # A zip has a checksum, so its damage never goes unnoticed.
        assert not packed or result == read(kind, text)
