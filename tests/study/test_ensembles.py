from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulated import levels_of, simulated_network

from netrenorm import InputError, MultiscaleModel, load_ensemble
from netrenorm.numerics.adjacency import MOST_UNCOMPILED_ENTRIES
from netrenorm.records.seeds import generator
from netrenorm.study import draws
from netrenorm.study.bands import band_tables, compare
from netrenorm.study.draws import Draws
from netrenorm.study.levels import Blocks
from netrenorm.study.sample_tails import Tails
from netrenorm.study.survey import WANTED_ERROR, survey


@pytest.fixture(params=["packed", "sparse"])
def levels(request, monkeypatch):
    if request.param == "sparse":
        monkeypatch.setattr(draws, "MOST_PACKED_NODES", 0)
    return levels_of(simulated_network(14, seed=0, delta=0.2), [6], delta=0.2)


def store(folder, levels, samples, chunks=1):
    """As the workflow does it: the further chunks first, and then chunk 0 with the measures."""
    drawn, others = Draws(levels, samples, [0, "test"], chunks), []
    for chunk in range(1, chunks):
        others.append(folder / f"chunk_{chunk}.npz")
        drawn.save(others[-1], chunk)
    with drawn.writing(folder / "chunk_0.npz") as keep:
        return survey(drawn, keep, others)


def loaded(folder, level=0):
    return np.array([graph.toarray() for graph in load_ensemble(folder, level)])


def nodes_alone(model):
    return [Blocks(0, "", np.arange(model.nodes), np.arange(model.nodes).astype(str), model)]


@pytest.mark.slow
def test_stored_graphs_have_the_link_frequencies_of_each_level_s_own_model(levels, tmp_path):
    store(tmp_path, levels, 600)
    for level in levels:
        counts, p = loaded(tmp_path, level.number).sum(axis=0), level.model.probabilities()
        assert np.all(np.abs(counts - 600 * p) < 4.5 * np.sqrt(600 * p * (1 - p)) + 1)


def test_coins_have_their_chances_also_within_a_byte_of_0_and_1():
    chances, count = np.array([0, 1e-4, 1 / 256, 0.005, 0.5, 0.998, 0.9999, 1]), 2_000_000
    linked = np.unpackbits(draws._coins(chances, count, np.random.default_rng(0)), axis=1)
    spread = np.sqrt(chances * (1 - chances) / count)
    assert np.all(np.abs(linked.mean(axis=0) - chances) <= 4 * spread)


@pytest.mark.parametrize("samples", [45, "auto"])
def test_chunks_and_threads_change_no_digit_and_leftovers_are_not_read(
    samples, levels, tmp_path, monkeypatch
):
    monkeypatch.setattr(draws, "BYTES_OF_AUTO", 50)  # fewer graphs than chunks
    monkeypatch.setattr(draws, "USUAL_SAMPLES", 80)
    found = []
    for chunks, threads in ((7, "3"), (1, "1")):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        tables = band_tables(levels, store(tmp_path, levels, samples, chunks), True)
        found.append([*(table.to_csv() for table in tables), loaded(tmp_path, 1).tolist()])
    assert found[0] == found[1]
    assert len(found[0][-1]) == 45 if samples == 45 else 0 < len(found[0][-1]) < 7


def test_expected_values_are_the_means_that_networkx_gives(levels, tmp_path):
    row, table = compare(levels[0], store(tmp_path, levels, 60)[0])
    graphs = [nx.from_numpy_array(a - np.diag(a.diagonal())) for a in loaded(tmp_path)]
    knn = [[nx.average_neighbor_degree(g)[n] if g.degree[n] else np.nan for n in g] for g in graphs]
    c = [[nx.clustering(g, n) if g.degree[n] > 1 else np.nan for n in g] for g in graphs]
    np.testing.assert_allclose(table["knn_expected"], np.nanmean(knn, axis=0))
    np.testing.assert_allclose(table["clustering_expected"], np.nanmean(c, axis=0))
    assert row["clustering_expected"] == pytest.approx(np.nanmean(c, axis=1).mean())
    assert row["global_clustering_expected"] == pytest.approx(
        np.mean([*map(nx.transitivity, graphs)])
    )

    p = levels[0].model.probabilities()
    np.testing.assert_allclose(table["degree_expected"], p.sum(axis=1) - p.diagonal())
    assert row["density_expected"] == pytest.approx(np.triu(p).sum() / (14 * 15 / 2))


@given(st.integers(1, 400), st.integers(1, 60), st.integers(0, 99))
def test_the_tails_give_what_sorting_all_the_samples_does(count, batch, seed):
    rng = np.random.default_rng(seed)
    samples = rng.integers(50, size=(count, 6)) / 1.0
    samples[rng.random(samples.shape) < np.linspace(0, 1, 6)] = np.nan
    tails = Tails(6, count + seed)
    for start in range(0, count, batch):
        tails.add(samples[start : start + batch])
    np.testing.assert_allclose(tails.mean, pd.DataFrame(samples).mean())
    for column, *band in zip(samples.T, *tails.band(), strict=True):
        known = sorted(column[~np.isnan(column)])
        rank = (len(known) + 1) // 40 * (len(known) >= 40)
        np.testing.assert_array_equal(band, [known[rank - 1], known[-rank]] if rank else np.nan)


@pytest.mark.parametrize(("count", "held"), [(40, 39 / 41), (60, 59 / 61), (200, 191 / 201)])
def test_a_band_holds_a_further_sample_95_times_in_100_or_more(count, held):
    *samples, further = np.random.default_rng(0).exponential(size=(count + 1, 20_000))
    (tails := Tails(20_000, count)).add(np.array(samples))
    low, high = tails.band()
    assert np.mean((low <= further) & (further <= high)) == pytest.approx(held, abs=0.005)


@pytest.mark.slow
def test_the_stated_errors_are_the_spread_between_seeds():
    """With equal fitness the density, of 1,000 independent links, varies most."""
    levels = nodes_alone(MultiscaleModel(np.ones(60), 0.8))
    runs = [survey(Draws(levels, 80, [seed]))[0] for seed in range(200)]
    for name in ("density", "knn", "clustering"):
        values = np.sort([run.overall[name] for run in runs], axis=1)
        spreads = [np.std(one) / values.mean() for one in (values.mean(axis=1), values[:, 1])]
        stated = np.mean([(run.mean_error, run.band_error) for run in runs], axis=0)
        assert spreads == pytest.approx(stated, rel=0.25)


@pytest.mark.slow
@pytest.mark.parametrize(("degree", "fewest", "most"), [(60, 40, 40), (2, 120, 1000)])
def test_auto_draws_until_the_bands_are_precise_and_all_there(
    degree, fewest, most, tmp_path, caplog
):
    drawn = Draws(nodes_alone(MultiscaleModel(np.ones(1500), degree / 1500)), "auto", [0])
    with drawn.writing(tmp_path / "chunk_0.npz") as keep:
        [found] = survey(drawn, keep)
    assert fewest <= found.count <= max(most, drawn.stored)
    assert found.band_error <= WANTED_ERROR or found.count == drawn.most
    assert all(tails.has_band.all() for tails in found.local.values())
    assert (tmp_path / "chunk_0.npz").stat().st_size < draws.BYTES_OF_AUTO
    assert f"keeps {len(list(load_ensemble(tmp_path)))}." in caplog.text


def test_auto_says_where_no_band_is_within_reach(levels, monkeypatch, caplog):
    monkeypatch.setattr(draws, "BUDGET_OF_AUTO", 200)
    table, _ = band_tables(levels, survey(Draws(levels, "auto", [0])), True)
    small = draws.is_packed(levels[0])
    assert table["density_low"].notna().all() == small == ("no bands" not in caplog.text)
    assert (table["mean_error"] > 0).all()


def test_trade_keeps_its_thousand_graphs_whatever_the_room(monkeypatch):
    monkeypatch.setattr(draws, "BYTES_OF_AUTO", 1)
    levels = levels_of(simulated_network(14, seed=0), [])
    assert [Draws(levels, "auto", [0], 1, keeps).stored for keeps in (True, False)] == [1000, 1]


def test_a_wrong_folder_or_level_is_refused(levels, tmp_path):
    with pytest.raises(InputError, match="holds no chunk_0"):
        next(load_ensemble(tmp_path))
    store(tmp_path, levels, 1)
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
    Draws(nodes_alone(model), 1, [0]).save(tmp_path / "chunk_0.npz", 0)
    [stored] = load_ensemble(tmp_path)
    assert stored.nnz > MOST_UNCOMPILED_ENTRIES
    assert (stored != model.sample(generator(0, "ensemble", "", len(x), 0))).nnz == 0
