from netrenorm_planning import sizes
from netrenorm_planning.sizes import BUDGET_OF_AUTO, content, extent

import numpy as np
import pandas as pd
import pytest

from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.study import draws
from netrenorm_config.settings import load_settings
from netrenorm_config.studies import find_studies

NODES = 10_000


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"id": range(NODES), "fitness": 1}).to_csv("nodes.csv", index=False)
    pd.DataFrame({"source": range(NODES), "target": 0}).to_csv("edges.csv", index=False)

    def with_keys(**keys):
        entry = {"edges": "edges.csv", "nodes": "nodes.csv"} | keys
        return find_studies(load_settings({"networks": {"a": entry}}))["a"]

    return with_keys


def test_the_planner_knows_how_much_auto_draws():
    assert BUDGET_OF_AUTO == draws.BUDGET_OF_AUTO


@pytest.mark.parametrize("suffix", ["csv", "csv.gz", "csv.bz2", "csv.xz", "zip"])
def test_a_table_s_rows_are_told_however_it_is_packed(tmp_path, suffix):
    edges = pd.DataFrame(np.random.default_rng(0).integers(1000, size=(50_000, 2)))
    edges.to_csv(file := tmp_path / f"edges.{suffix}", index=False)
    assert content(file).rows == pytest.approx(len(edges), rel=0.02)


def test_a_damaged_file_is_left_for_its_reader_to_refuse(tmp_path):
    for start in (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04"):
        (file := tmp_path / start.hex()).write_bytes(start + b"and no more of it")
        assert content(file).rows == 0


def test_pairs_count_only_where_a_matrix_may_be_formed(study, monkeypatch):
    assert sizes.MOST_MATRIX_NODES == MOST_MATRIX_NODES
    points, plain = {"distances": "coordinates", "coordinates": ["lon", "lat"]}, extent(study())
    monkeypatch.setattr(sizes, "MOST_MATRIX_NODES", 2 * NODES)
    assert extent(study(**points))["million_pairs"] == pytest.approx(NODES**2 / 1e6, rel=1e-3)
    monkeypatch.setattr(sizes, "MOST_MATRIX_NODES", NODES // 2)
    assert extent(study(**points))["million_pairs"] == plain["million_pairs"] == 0
    assert extent(study(**points))["table_mb"] > plain["table_mb"]
    # With so few links, dropping the unlinked nodes may leave few enough for a matrix.
    assert extent(study(**points, unlinked="drop"))["million_pairs"] == (NODES // 2) ** 2 / 1e6


def test_time_follows_all_the_samples_and_memory_only_their_tails(study):
    few, some, many = (extent(study(samples=count)) for count in (5, 400, 4400))
    assert some["million_drawn_links"] == pytest.approx(400 * 2 * NODES / 1e6, rel=1e-3)
    assert few["million_held_values"] == 0
    assert many["million_held_values"] == pytest.approx(6 * some["million_held_values"])
