"""Mixing and communities as members of the family: from the fit to the tables of a study."""

import numpy as np
import pandas as pd
import pytest

from netrenorm import MultiscaleModel
from netrenorm.errors import InputError
from netrenorm.graphs import to_edges
from netrenorm.numerics.factors.grouped import Grouped
from netrenorm.numerics.rates import Term
from netrenorm.records.network import Network
from netrenorm.study.calibration import calibrate
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import Level, load_levels, renormalize, save_levels
from netrenorm.study.matrix_form import as_matrices
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.reconstruction import trials
from netrenorm.study.rivals import contest
from netrenorm.study.views import surprises

pytestmark = pytest.mark.slow

TABLE = np.array([[8, 1, 0.1], [1, 0.1, 4], [0.1, 4, 2]])


def planted(nodes, directed=False, table=TABLE, degree=16):
    """A simulated network in three groups, its graph, and the model that drew it."""
    rng = np.random.default_rng(0)
    x, groups = rng.lognormal(0, 0.5, nodes), np.arange(nodes) % len(table)
    links, y = degree * nodes / (2 - directed), x if directed else None
    model = MultiscaleModel.fit(x, links, Grouped.of(groups, table), False, in_fitness=y)
    graph, ids = model.without_self_loops().sample(rng), np.arange(nodes).astype(str)
    edges, columns = to_edges(graph, directed=directed), {"group": groups.astype(str)}
    return Network(ids, ids, x, edges, None, columns, directed), graph, model.without_self_loops()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("sized", [False, True])
@pytest.mark.parametrize("learned", [False, True])
def test_mixing_comes_near_the_planted_chances_and_matches_the_links(directed, sized, learned):
    network, graph, truth = planted(150, directed)
    keys = {"directed": directed, "size": network.fitness if sized else None}
    mixing = "learned" if learned else [network.groups["group"]]
    model = MultiscaleModel.fit_graph(graph, mixing=mixing, **keys)
    assert len(model.terms) == (16 if learned else 1)
    assert model.expected_links() == pytest.approx(len(network.edges), rel=1e-9)
    plain, mixed = (
        np.square(one.probabilities() - truth.probabilities()).sum()
        for one in (MultiscaleModel.fit_graph(graph, **keys), model)
    )
    assert mixed < plain / 2


def test_the_seed_alone_decides_a_learned_model(monkeypatch):
    _, graph, _ = planted(90)
    found = []
    for seed, threads in [(1, "1"), (1, "3"), (2, "1")]:
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        model = MultiscaleModel.fit_graph(graph, mixing="learned", rng=seed)
        found.append(model.probabilities().tobytes())
    assert found[0] == found[1] != found[2]


def test_mixing_multiplies_the_factor_of_distance():
    network, graph, _ = planted(60)
    places, groups = np.random.default_rng(1).random(60), np.arange(60) % 3
    distances = 0.1 + np.abs(np.subtract.outer(places, places))
    model = MultiscaleModel.fit_graph(
        graph, distances=distances, distance_exponent=2, mixing=groups
    )
    mixing = model.dyadic * distances**2
    table = mixing[:3, 3:6]
    apart = ~np.eye(60, dtype=bool)
    np.testing.assert_allclose(mixing[apart], table[np.ix_(groups, groups)][apart])
    assert model.expected_links() == pytest.approx(len(network.edges))


def test_labelled_groups_are_matched_by_label():
    network, graph, _ = planted(60)
    table = pd.DataFrame(graph.toarray(), index=network.ids, columns=network.ids)
    groups = pd.Series(network.groups["group"], index=network.ids)
    first, second = (
        MultiscaleModel.fit_graph(table, mixing=[own]).probabilities()
        for own in (groups, groups.sample(frac=1, random_state=0))
    )
    assert np.array_equal(first, second)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mixing": "groups"}, 'must be "learned", or a list'),
        ({"mixing": [[0, 1]]}, "one label for each of the 30 nodes"),
        ({"mixing": "learned", "match": "likelihood"}, 'must be "degrees" or "strengths"'),
    ],
)
def test_mixing_that_has_no_meaning_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        MultiscaleModel.fit_graph(planted(30, degree=6)[1], **keys)


def test_mixing_with_reciprocity_is_refused_with_what_works():
    choices = ModelOptions(mixing="learned", reciprocity=True)
    with pytest.raises(InputError, match="Drop `reciprocity`"):
        Estimator.chosen(planted(30, True, degree=6)[0], choices)


@pytest.mark.parametrize("directed", [False, True])
def test_learned_levels_are_stored_with_each_table_once(tmp_path, directed):
    network, graph, _ = planted(600, directed)
    model, record = calibrate(network, ModelOptions(mixing="learned"), "the graph")
    assert (record["mixing"], record["log_delta_error"]) == ("learned", None)
    cuts = [Cut(np.arange(600) % blocks) for blocks in (400, 20)]
    made = renormalize(network, cuts, model, graph)
    save_levels(tmp_path / "levels.npz", made)
    assert sum("group_table" in name for name in np.load(tmp_path / "levels.npz")) == 16
    nodes = as_matrices(model)
    for level, stored in zip(made, load_levels(tmp_path / "levels.npz"), strict=True):
        exact = nodes.coarse_grain(level.labels).probabilities()
        np.testing.assert_allclose(stored.model.probabilities(), exact, rtol=1e-11)


@pytest.mark.parametrize("fit", ["links", "degrees"])
def test_communities_need_no_matrix_on_a_large_network(monkeypatch, fit):
    network, _, _ = planted(20_000, table=1 + 49 * np.eye(50), degree=8)
    monkeypatch.setattr(Term, "strip", None)
    model, record = calibrate(network, ModelOptions(fit=fit, communities="group"), "the graph")
    assert record["community_factor"] == pytest.approx(50, rel=0.05)
    assert isinstance(model.dyadic, Grouped)


def test_communities_keep_their_matrix_where_one_fits():
    network, _, _ = planted(300, table=1 + 3 * np.eye(3))
    model, record = calibrate(network, ModelOptions(communities="group"), "the graph")
    assert model.dyadic[0, :4].tolist() == [0, 1, 1, record["community_factor"]]


@pytest.mark.parametrize("directed", [False, True])
def test_the_search_for_surprises_finds_what_a_visit_of_all_pairs_does(monkeypatch, directed):
    network, graph, model = planted(300, directed)
    level = Level(0, "", np.arange(300), network.names, model + model, graph)
    visited = surprises.surprises_table(network, level, 20)
    monkeypatch.setattr(surprises, "_MOST_VISITED", 0)
    searched = surprises.surprises_table(network, level, 20)
    pd.testing.assert_frame_equal(searched, visited)


@pytest.mark.parametrize("mixing", ["groups", "learned"])
@pytest.mark.parametrize("written_out", [True, False])
def test_rivals_and_reconstruction_use_the_mixing_or_say_that_they_cannot(
    monkeypatch, caplog, tmp_path, mixing, written_out
):
    for module in () if written_out else (contest, trials):
        monkeypatch.setattr(module, "MOST_EXPANDED_NODES", 100)
    network, graph, _ = planted(270, degree=4)
    cuts, groups = [Cut(np.arange(270) // 5)], [np.arange(270) % 3]
    model, record = calibrate(network, ModelOptions(mixing=mixing), "the graph", groups)
    made = renormalize(network, cuts, model, graph)
    table = contest.rivals_table(made, Estimator.of(network, record), [0]).set_index("model")
    assert table.loc["multiscale", "brier"].notna().all()
    assert set(table.loc["configuration", "brier"].notna()) == {written_out}

    save_levels(tmp_path / "levels.npz", made)
    (_, truth), *above = trials.load_known(tmp_path / "levels.npz")
    methods = trials.reconstruct_from_levels(model, truth, above, "auto", [0]).methods
    assert methods["dyadic"].any() == written_out
    assert ("uses the fitness alone" in caplog.text) != written_out
    assert trials.fitted_to_answer(record) == "mixing"


def test_the_unit_of_fitness_goes_into_delta_and_not_into_the_factor():
    network, graph, _ = planted(60)
    x, groups = 1e9 * network.fitness, network.groups["group"]
    model = MultiscaleModel.fit_graph(graph, size=x, size_exponent=1, mixing=groups)
    assert np.average(np.asarray(model.dyadic), weights=np.outer(x, x)) == pytest.approx(1)
