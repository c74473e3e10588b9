import csv
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm import InputError
from netrenorm.records import npz_files
from netrenorm.records.csv_files import load_table, save_table
from netrenorm.records.npz_files import load_arrays, save_arrays

NAMES = st.text("=+-@'\t\n\", 0eNAδ", max_size=5) | st.sampled_from(["NA", "007", "nan", "True"])


@given(st.lists(st.tuples(NAMES, st.floats(allow_nan=False)), min_size=1, max_size=5))
def test_text_and_numbers_come_back_exactly_and_no_cell_is_a_formula(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    save_table(path, pd.DataFrame(rows, columns=["name", "value"]))
    assert list(load_table(path, text=["name"]).itertuples(index=False, name=None)) == rows
    with path.open(newline="", encoding="utf-8") as file:
        assert not any(row[0].startswith(tuple("=+-@\t")) for row in csv.reader(file))


def test_numpy_opens_the_arrays_without_pickle(tmp_path):
    save_arrays(tmp_path / "a.npz", {"names": ["NA", "δ"], "x": [1.5]}, compress=True)
    with np.load(tmp_path / "a.npz", allow_pickle=False) as stored:
        assert (stored["names"].tolist(), stored["x"].tolist()) == (["NA", "δ"], [1.5])


def test_arrays_from_a_later_release_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", format_version=99)
    with pytest.raises(InputError, match="upgrade netrenorm"):
        load_arrays(tmp_path / "a.npz")


@given(
    st.lists(st.floats() | st.floats(-1e-3, 1e-3) | st.floats(1e8, 1e17), min_size=3, max_size=3)
)
def test_the_bytes_are_those_that_pandas_writes(tmp_path_factory, numbers):
    table = pd.DataFrame(
        {
            "x": [number or 0.0 for number in numbers],
            "n": [1, -2, 1],
            "count": pd.array([1, None, 3], "Int64"),
            "none": [None] * 3,
            "flag": [True, False, True],
            "mixed": [True, None, 1.0],
            "a, b": ['say "so"', "two\nlines", None],
        }
    )
    path = tmp_path_factory.getbasetemp() / "table.csv"
    save_table(path, table)
    assert path.read_bytes() == table.to_csv(index=False, lineterminator="\n").encode()


def test_text_is_always_deflated_and_whole_numbers_up_to_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(npz_files, "_MOST_DEFLATED_BYTES", 1000)
    links = np.arange(200).reshape(-1, 2)
    arrays = {"x": np.zeros(9), "links": links, "late": links, "names": np.array(["a"], "U99")}
    save_arrays(tmp_path / "a.npz", arrays)
    with zipfile.ZipFile(tmp_path / "a.npz") as archive:
        deflated = [bool(archive.getinfo(f"{name}.npy").compress_type) for name in arrays]
    assert deflated == [False, True, False, True]
    with np.load(tmp_path / "a.npz") as stored:
        assert all(np.array_equal(stored[name], arrays[name]) for name in arrays)
