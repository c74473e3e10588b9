"""The atlas shows what the levels hold."""

import numpy as np
import pandas as pd
import pytest
from report.networks import network_of, staged
from scipy import sparse
from scipy.spatial.distance import cdist, pdist

from netrenorm.model import MultiscaleModel
from netrenorm.study.cuts import Cut
from netrenorm.study.levels import renormalize
from netrenorm.study.views import staging
from netrenorm.study.views.distributions import distributions_table
from netrenorm.study.views.inferred import inferred_atlas
from netrenorm.study.views.positions import block_centres, nested_places
from netrenorm.study.views.scene import Atlas


@pytest.mark.parametrize("directed", [False, True])
def test_each_stored_scene_has_its_level_s_matrices_and_members(directed, tmp_path):
    network, levels, atlas = staged(60, [12, 4], directed=directed, named=True)
    atlas.save(tmp_path / "views.npz")
    atlas = Atlas.load(tmp_path / "views.npz")
    for level, scene in zip(levels, atlas.scenes, strict=True):
        blocks = np.array([level.names.tolist().index(name) for name in scene.names])
        cells, graph = np.ix_(blocks[scene.order], blocks[scene.order]), level.graph.toarray()
        assert np.array_equal(scene.observed, graph[cells])
        assert scene.expected == pytest.approx(level.model.probabilities()[cells], rel=1e-6)
        between = graph * (1 - np.eye(len(level)))
        assert np.array_equal(scene.degree, between.sum(axis=1)[blocks])
        assert between[tuple(blocks[scene.links].T)].all()
        assert len(scene.links) == scene.link_count == between.sum() / (1 if directed else 2)
        members = np.split(atlas.names[scene.members], np.cumsum(scene.listed)[:-1])
        for block, names in zip(blocks, members, strict=True):
            assert names.tolist() == network.names[level.labels == block].tolist()


def test_a_level_too_large_to_draw_keeps_its_largest_blocks(monkeypatch):
    for name, most in {"MOST_DRAWN": 50, "MOST_IN_MATRIX": 20, "MOST_LINKS": 30}.items():
        monkeypatch.setattr(staging, name, most)
    _, levels, atlas = staged(300, [40])
    fine, coarse = atlas.scenes
    assert fine.names.tolist() == [f"n{k}" for k in range(20)]
    assert (fine.blocks, len(coarse.names), len(coarse.order), len(atlas.dots)) == (300, 40, 20, 50)
    assert len(np.unique(coarse.links, axis=0)) == 30
    assert coarse.link_count == np.triu(levels[1].graph.toarray(), 1).sum()


@pytest.mark.parametrize("counts", [[], [7], [120, 30, 6], [400]])
def test_the_layout_keeps_nodes_apart_and_blocks_together(counts):
    partitions = [np.arange(1200) % count for count in counts]
    places = nested_places(np.ones(1200), partitions)
    assert np.abs(places).max() == pytest.approx(100)
    assert pdist(places).min() > 0.5
    for labels in partitions:
        nearest = cdist(places, block_centres(places, labels)).argmin(axis=1)
        assert np.mean(nearest == labels) > 0.75


def test_a_block_across_the_date_line_stays_in_the_pacific():
    places = np.array([[178.0, -18], [10, 50], [-172, -14], [np.nan, np.nan]])
    *_, atlas = staged(4, [2], degree=2, coordinates=places)
    assert atlas.is_map
    assert sorted(atlas.scenes[1].places.tolist()) == [[10, 50], [183, -16]]


def test_the_histograms_hold_the_renormalized_fitness_and_distances():
    distances = np.array([[1.0, 2, 4], [2, 1, 12], [4, 12, 1]])
    model, graph = MultiscaleModel([1, 3, 9], 1, 1 / distances), sparse.csr_array(np.ones((3, 3)))
    level = renormalize(network_of(model, graph), [Cut(np.array([0, 0, 1]))], model, graph)[1]
    table = distributions_table(level, {"distance_exponent": 1})
    assert table["quantity"].tolist() == ["fitness", "fitness", "distance"]
    assert table["count"].tolist() == [1, 1, 2]
    # The harmonic mean of 4 and 12, with the weights 1 and 3, is 8.
    assert ((table["low"] <= [4, 9, 8]) & (table["high"] >= [4, 9, 8])).all()
    assert (table["high"] / table["low"]).max() < 1.01


def test_an_inferred_link_is_not_shown_as_observed():
    model = MultiscaleModel([3, 2, 1], 1)
    nodes = network_of(model, sparse.csr_array((3, 3)), groups={"town": np.array(["a", "a", "b"])})
    pairs = pd.DataFrame({"source": ["n0", "n1"], "target": "n2", "probability": [0.9, 0.3]})
    fine, coarse = inferred_atlas(nodes, "town", np.array([[0, 1]]), pairs).scenes
    assert fine.observed.size == coarse.expected.size == 0
    assert fine.expected[2] == pytest.approx([0.9, 0.3, 0])
    assert fine.links.tolist() == [[0, 2]]
    assert coarse.observed.tolist() == [[False, True], [True, False]]
