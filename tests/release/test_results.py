"""A project that release 0.1.0 left behind, whose config has every key, opens and runs on."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from release.shapes import shapes
from runs.project import Project

from netrenorm import InputError, coarse_grain, load_ensemble
from netrenorm.records.network import Network
from netrenorm.study.levels import load_levels

RELEASE = Path(__file__).with_name("0.1.0")
NETWORKS = ["small/2010", "small/2011", "firms"]


def unpacked(folder):
    with tarfile.open(RELEASE / "simulated_project.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    (folder / "config").mkdir()
    shutil.copy(RELEASE / "config.yaml", folder / "config")
    return Project(folder)


@pytest.mark.parametrize("name", NETWORKS)
def test_the_stored_network_levels_and_ensembles_open(name, tmp_path):
    folder = unpacked(tmp_path).results / name
    table, network = pd.read_csv(folder / "levels.csv"), Network.load(folder / "network.npz")
    levels = list(load_levels(folder / "levels.npz"))
    assert len(network.edges) == table["links_observed"][0]
    for level, row in zip(levels, table.itertuples(), strict=True):
        assert level.model.expected_links() == pytest.approx(row.links_expected, rel=1e-12)
        assert (coarse_grain(levels[0].graph, level.labels) != level.graph).nnz == 0
        graphs = list(load_ensemble(folder=folder / "ensemble", level=level.number))
        links = sorted(np.triu(graph.toarray()).sum() for graph in graphs)
        assert (len(links), links[0], links[-1]) == (40, row.links_low, row.links_high)
    assert [one.shape[0] for one in load_ensemble(folder / "reconstructed")] == [len(network)] * 2
    with pytest.raises(InputError):
        next(load_ensemble(folder))


@pytest.mark.workflow
def test_a_run_on_top_keeps_each_file_s_columns_keys_arrays_and_exact_numbers(tmp_path):
    then, now = unpacked(tmp_path / "then"), unpacked(tmp_path / "now")
    now.run("all", "annealed", "example", "small", "firms", "towns")
    found = shapes(now.results)
    for name, parts in json.loads((RELEASE / "shapes.json").read_text()).items():
        kept = found[name][: len(parts)] if name.endswith(".csv") else found[name]
        assert [part for part in kept if part in parts] == parts, name

    exact = ["level", "nodes", "links_observed", "links_expected", "clustering_observed"]
    tables = {"levels.csv": exact, "pairs.csv": None, "blocks.csv": None, "partitions.csv": None}
    for name in NETWORKS:
        for table, columns in tables.items():
            old, new = (pd.read_csv(one.results / name / table) for one in (then, now))
            columns = columns or list(old)
            pd.testing.assert_frame_equal(new[columns], old[columns], rtol=1e-9, atol=0)
