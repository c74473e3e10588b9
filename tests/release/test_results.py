"""A project that a release left behind, whose config has every key of it, opens and runs on."""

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

HERE = Path(__file__).parent
NETWORKS = {
    "a866097": ["small/2010", "small/2011", "firms"],
    "ce1423a": ["small/2011", "flows", "places", "degrees"],
}
TARGETS = {
    "a866097": ["all", "annealed", "example", "small", "firms", "towns"],
    "ce1423a": ["small", "flows", "places", "degrees", "towns"],
}


def unpacked(release, folder):
    with tarfile.open(HERE / release / "simulated_project.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    (folder / "config").mkdir()
    shutil.copy(HERE / release / "config.yaml", folder / "config")
    return Project(folder)


@pytest.mark.parametrize(("release", "name"), [(r, n) for r in NETWORKS for n in NETWORKS[r]])
def test_the_stored_network_levels_and_ensembles_open(release, name, tmp_path):
    folder = unpacked(release, tmp_path).results / name
    table, network = pd.read_csv(folder / "levels.csv"), Network.load(folder / "network.npz")
    levels = list(load_levels(folder / "levels.npz"))
    assert len(network.edges) == table["links_observed"][0]
    kind = {"directed": network.directed, "weighted": network.weights is not None}
    counted = np.asarray if network.directed else np.triu
    for level, row in zip(levels, table.itertuples(), strict=True):
        assert level.model.expected_links() == pytest.approx(row.links_expected, rel=1e-12)
        merged = coarse_grain(levels[0].graph, level.labels, **kind)
        np.testing.assert_allclose(merged.toarray(), level.graph.toarray(), rtol=1e-12)
        graphs = list(load_ensemble(folder=folder / "ensemble", level=level.number))
        links = sorted(np.count_nonzero(counted(graph.toarray())) for graph in graphs)
        assert (len(links), links[0], links[-1]) == (40, row.links_low, row.links_high)
    assert [one.shape[0] for one in load_ensemble(folder / "reconstructed")] == [len(network)] * 2
    with pytest.raises(InputError):
        next(load_ensemble(folder))


@pytest.mark.workflow
@pytest.mark.parametrize(("release", "rtol"), [("a866097", 1e-9), ("ce1423a", 1e-6)])
def test_a_run_on_top_keeps_each_file_s_columns_keys_arrays_and_numbers(release, rtol, tmp_path):
    then, now = unpacked(release, tmp_path / "then"), unpacked(release, tmp_path / "now")
    now.run(*TARGETS[release])
    found = shapes(now.results)
    for name, parts in json.loads((HERE / release / "shapes.json").read_text()).items():
        kept = found[name][: len(parts)] if name.endswith(".csv") else found[name]
        assert [part for part in kept if part in parts] == parts, name

    exact = ["level", "nodes", "links_observed", "links_expected", "clustering_observed"]
    tables = {"levels.csv": exact, "pairs.csv": None, "blocks.csv": None, "partitions.csv": None}
    for name in NETWORKS[release]:
        for table, columns in tables.items():
            old, new = (pd.read_csv(one.results / name / table) for one in (then, now))
            columns = columns or list(old)
            pd.testing.assert_frame_equal(new[columns], old[columns], rtol=rtol, atol=0)
