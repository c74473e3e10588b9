from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from simulated import levels_of, simulated_network

from netrenorm import InputError, MultiscaleModel, load_ensemble
from netrenorm.ensemble import save_chunk, stored_graphs
from netrenorm.numerics.adjacency import MOST_UNCOMPILED_ENTRIES
from netrenorm.records.seeds import generator
from netrenorm.study import draws
from netrenorm.study.bands import compare, mean_and_band
from netrenorm.study.draws import chunk_sizes, sample_level


@pytest.fixture(params=["packed", "sparse"])
def level(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(draws, "MOST_PACKED_NODES", 0)
    return levels_of(simulated_network(14, seed=0, delta=0.2), [], delta=0.2)[0]


def store(folder, level, samples, chunks=1):
    folder.mkdir(exist_ok=True)
    kind = {"directed": level.directed, "weighted": level.weighted}
    sizes = chunk_sizes(samples, chunks)
    for chunk, end in enumerate(np.cumsum(sizes).tolist()):
        arrays = sample_level(level.model, 0, range(end - sizes[chunk], end), [0, "test"])
        save_chunk(folder / f"chunk_{chunk}.npz", arrays, [len(level)], sizes, **kind)
    return np.array([graph.toarray() for graph in load_ensemble(folder)])


@pytest.mark.slow
def test_stored_graphs_have_the_model_s_link_frequencies(level, tmp_path):
    counts, p = store(tmp_path, level, 600).sum(axis=0), level.model.probabilities()
    assert np.all(np.abs(counts - 600 * p) < 4.5 * np.sqrt(600 * p * (1 - p)) + 1)


def test_chunks_change_no_graph_and_leftovers_are_not_read(level, tmp_path):
    many = store(tmp_path, level, 9, chunks=4)
    np.testing.assert_array_equal(store(tmp_path, level, 7, chunks=2), many[:7])


def test_expected_values_are_the_means_that_networkx_gives(level, tmp_path):
    graphs = [nx.from_numpy_array(a - np.diag(a.diagonal())) for a in store(tmp_path, level, 60)]
    row, table = compare(level, stored_graphs(tmp_path, 0))
    knn = [[nx.average_neighbor_degree(g)[n] if g.degree[n] else np.nan for n in g] for g in graphs]
    c = [[nx.clustering(g, n) if g.degree[n] > 1 else np.nan for n in g] for g in graphs]
    np.testing.assert_allclose(table["knn_expected"], np.nanmean(knn, axis=0))
    np.testing.assert_allclose(table["clustering_expected"], np.nanmean(c, axis=0))
    assert row["clustering_expected"] == pytest.approx(np.nanmean(c, axis=1).mean())
    assert row["global_clustering_expected"] == pytest.approx(
        np.mean([*map(nx.transitivity, graphs)])
    )

    p = level.model.probabilities()
    np.testing.assert_allclose(table["degree_expected"], p.sum(axis=1) - p.diagonal())
    assert row["density_expected"] == pytest.approx(np.triu(p).sum() / (14 * 15 / 2))


def test_the_band_holds_95_percent_and_needs_enough_values():
    samples = np.column_stack([np.arange(1001.0), np.r_[np.arange(5.0), np.full(996, np.nan)]])
    np.testing.assert_array_equal(mean_and_band(samples), [[500, 2], [25, np.nan], [975, np.nan]])


def test_a_wrong_folder_or_level_is_refused(level, tmp_path):
    with pytest.raises(InputError, match="holds no chunk_0"):
        next(load_ensemble(tmp_path))
    store(tmp_path, level, 1)
    with pytest.raises(InputError, match="no level 3"):
        next(load_ensemble(tmp_path, 3))


def test_an_ensemble_stored_in_format_1_opens():
    """Never write this fixture again: it stands for the files that users keep."""
    folder = Path(__file__).with_name("format_1")
    [packed], [listed] = load_ensemble(folder, 0), load_ensemble(folder, 1)
    assert packed.toarray().tolist() == [[1, 0, 1], [0, 0, 1], [1, 1, 0]]
    assert listed.toarray().tolist() == [[0, 1], [1, 1]]


@pytest.mark.parametrize("marks", [None, (5, 1)])
@pytest.mark.parametrize("directed", [False, True])
def test_a_large_level_stores_the_graphs_that_its_model_draws(tmp_path, directed, marks):
    x = np.random.default_rng(0).lognormal(size=draws.MOST_PACKED_NODES + 1)
    terms = MultiscaleModel(x, 0.1, in_fitness=x[::-1] if directed else None).terms
    model = MultiscaleModel.from_terms(terms, marks)
    arrays, kind = sample_level(model, 0, range(1), [0]), {"weighted": bool(marks)}
    save_chunk(tmp_path / "chunk_0.npz", arrays, [len(x)], [1], directed=directed, **kind)
    [stored] = load_ensemble(tmp_path)
    assert stored.nnz > MOST_UNCOMPILED_ENTRIES
    assert (stored != model.sample(generator(0, len(x), 0))).nnz == 0
