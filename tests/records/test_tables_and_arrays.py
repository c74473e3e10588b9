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


@given(st.lists(st.floats(), min_size=3, max_size=3))
def test_the_bytes_are_those_that_pandas_writes(tmp_path_factory, numbers):
    table = pd.DataFrame(
        {
            "x": [number or 0.0 for number in numbers],
            "n": [1, -2, 1],
            "flag": [True, False, True],
            "mixed": [True, None, 1.0],
            "a, b": ['say "so"', "two\nlines", None],
        }
    )
    path = tmp_path_factory.getbasetemp() / "table.csv"
    save_table(path, table)
    assert path.read_bytes() == table.to_csv(index=False, lineterminator="\n").encode()


def test_small_arrays_are_deflated_until_large_ones_fill_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(npz_files, "_MOST_PLAIN_BYTES", 1000)
    arrays = {"small": np.zeros(10), "large": np.zeros(200), "late": np.zeros(10)}
    save_arrays(tmp_path / "a.npz", arrays, compress_up_to=100)
    with zipfile.ZipFile(tmp_path / "a.npz") as archive:
        deflated = [bool(archive.getinfo(f"{name}.npy").compress_type) for name in arrays]
    assert deflated == [True, False, False]
