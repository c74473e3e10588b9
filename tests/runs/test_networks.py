"""A user's own network, through the workflow, against direct sums over its nodes."""

import numpy as np
import pandas as pd
import pytest
from runs.project import NETWORKS, ODD_NAME
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform

from netrenorm.records.json_files import load_record

FILES = {key: NETWORKS["firms"][key] for key in ("edges", "nodes")}


def test_distances_with_no_diagonal_another_linkage_and_another_power(fresh):
    nodes = pd.read_csv(fresh.folder / FILES["nodes"])
    between = pdist(np.random.default_rng(0).random((len(nodes), 2)))
    matrix = squareform(between)
    np.fill_diagonal(matrix, np.nan)
    pd.DataFrame(matrix, nodes["id"], nodes["id"]).to_csv(fresh.folder / "distances.csv")
    entry = FILES | {"distances": "distances.csv", "linkage": "average", "distance_exponent": 2}
    fresh.config |= {"networks": {"mine": entry | {"levels": [12, 5]}}}
    fresh.run("mine")

    results = fresh.results / "mine"
    heights = pd.read_csv(results / "dendrogram.csv")["height"]
    np.testing.assert_allclose(heights, linkage(between, "average")[:, 2], rtol=1e-12)

    np.fill_diagonal(matrix, np.nanmin(matrix, axis=1) / 2)
    fit = load_record(results / "calibration.json")
    members = pd.read_csv(results / "partitions.csv").set_index("id").loc[nodes["id"]]
    rates = fit["delta"] * np.outer(nodes["fitness"], nodes["fitness"]) / matrix**2
    for level, pairs in pd.read_csv(results / "pairs.csv").groupby("level"):
        inside = pd.get_dummies(members[f"level_{level}"]).to_numpy(float)
        summed = (inside.T @ rates @ inside)[pairs["source"], pairs["target"]]
        chances = -np.expm1(-summed / (1 + (pairs["source"] == pairs["target"])))
        np.testing.assert_allclose(pairs["probability"], chances, rtol=1e-10)
        assert level > 0 or chances.sum() == pytest.approx(fit["links"], rel=1e-10)
    assert level == 2


def test_a_random_hierarchy_nests_and_follows_the_seed(fresh):
    def partitions(seed):
        fresh.config |= {"seed": seed, "networks": {"mine": FILES | {"hierarchy": "random"}}}
        fresh.run("results/mine/partitions.csv")
        return pd.read_csv(fresh.results / "mine/partitions.csv")

    first = partitions(0)
    assert (first.groupby("level_1")["level_2"].nunique() == 1).all()
    assert f"'{ODD_NAME}" in set(first["name"])
    assert not first.equals(partitions(1))


def test_without_self_loops_the_simulated_example_lies_in_its_bands(fresh):
    fresh.config |= {"example": {"self_loops": False, "samples": "auto"}}
    fresh.run("results/example/2011/levels.csv")
    levels = pd.read_csv(fresh.results / "example/2011/levels.csv")
    assert len(levels) == 18
    assert levels["links_expected"][0] == pytest.approx(levels["links_observed"][0], rel=1e-9)
    assert levels["links_observed"].between(levels["links_low"], levels["links_high"]).all()
