import io

import pandas as pd
import pytest
from inputs.made_up_files import GEODIST, write

from netrenorm.errors import InputError
from netrenorm.inputs.trade.geodist import read_distances

DISTANCES = [["AAA", "AAA", 23.04723], ["AAA", "BBB", 1316.637], ["BBB", "AAA", 1316.638]]


def test_the_chosen_column_is_read_as_it_is_without_its_gaps(tmp_path):
    path = write(tmp_path / "dist.csv", GEODIST)
    assert read_distances(path).to_numpy().tolist() == DISTANCES
    assert read_distances(path, "dist")["distance"].tolist() == [5.25, 1300.5, 1300.5, 300]


def test_a_plain_table_needs_no_choice_of_column(tmp_path):
    text = GEODIST.replace("iso_o,iso_d,dist,distwces", "origin,destination,x,distance")
    assert read_distances(write(tmp_path / "dist.csv", text)).to_numpy().tolist() == DISTANCES


@pytest.mark.parametrize("version", [114, 118])
def test_single_precision_in_stata_gives_the_same_numbers(tmp_path, version):
    table = pd.read_csv(io.StringIO(GEODIST), na_values=".", dtype={"distwces": "float32"})
    table.to_stata(tmp_path / "dist.dta", version=version)
    assert read_distances(tmp_path / "dist.dta").to_numpy().tolist() == DISTANCES
    with pytest.raises(InputError, match="truncated"):
        read_distances(write(tmp_path / "cut.dta", (tmp_path / "dist.dta").read_bytes()[:-70]))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1316.637", "0", "row 3.* zero distance"),
        ("1316.637", "-1", "row 3.* negative"),
        ("1316.637", "1400", "1400 from AAA to BBB"),
        ("BBB,AAA", "AAA,BBB", "conflicting values for 'AAA', 'BBB'"),
        ("distwces", "distw", "lacks the column 'distwces'.*'distw'.*`distance_column`"),
    ],
)
def test_impossible_distances_are_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_distances(write(tmp_path / "dist.csv", GEODIST.replace(old, new)))


def test_a_file_that_has_lost_its_last_origins_is_suspected(tmp_path, caplog):
    read_distances(write(tmp_path / "dist.csv", GEODIST + "AAA,CCC,1,1\nAAA,DDD,1,1\n"))
    assert "cut short" in caplog.text


@pytest.mark.slow
def test_the_real_forms_agree(reference_data):
    folder = reference_data / "distances"
    zip_, csv, dta = (read_distances(folder / f"dist_cepii.{x}") for x in ("zip", "csv", "dta"))
    assert len(zip_) == 219**2
    assert zip_.equals(csv)
    # The spreadsheet has only five digits of the smallest self-distance.
    assert (zip_ != dta).any(axis="columns").sum() == 1
    cut_down = read_distances(folder / "dist_cepii_without_distwces.xls", "dist")
    assert cut_down.equals(read_distances(folder / "dist_cepii.dta", "dist"))
