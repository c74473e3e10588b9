"""The step that tries a reconstruction, from file to file, for each kind of model."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
from runs.project import REPOSITORY
from simulated import simulated_network

from netrenorm import MultiscaleModel, coarse_grain, load_ensemble
from netrenorm.graphs import edge_weights, to_edges
from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import save_record
from netrenorm.study.calibration import calibrate
from netrenorm.study.cuts import random_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.levels import renormalize, save_levels
from netrenorm.study.model_options import ModelOptions

reconstruct = runpy.run_path(str(REPOSITORY / "scripts/study/reconstruct.py"))["main"]


def simulated(directed, weighted):
    network = simulated_network(60, seed=1)
    x, f = network.fitness, network.dyadic(1)
    model = MultiscaleModel(x, 0.02, f)
    model = MultiscaleModel(x, 0.02, f, in_fitness=x) + model if directed else model
    graph = MultiscaleModel.from_terms(model.terms, (3, 1)).sample(0)
    edges, weights = to_edges(graph, directed=directed), edge_weights(graph, directed=directed)
    return replace(network, edges=edges, weights=weights if weighted else None, directed=directed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("directed", "weighted", "choices", "seen"),
    [
        (False, False, {"self_loops": False}, ""),
        (False, True, {}, ""),
        (True, False, {"fit": "degrees"}, "fitness"),
        (True, False, {"reciprocity": True}, "reciprocity"),
        (True, True, {"reciprocity": True, "self_loops": False}, "reciprocity"),
        (
            True,
            True,
            {"fit": "strengths", "distance_exponent": "fit"},
            "fitness, distance exponent",
        ),
    ],
)
def test_each_member_is_reconstructed_and_scored(
    tmp_path, caplog, directed, weighted, choices, seen
):
    network = simulated(directed, weighted)
    model, record = calibrate(network, ModelOptions(**choices), "edges.csv")
    cuts = random_cuts(60, [30, 15], np.random.default_rng(0))
    levels = renormalize(network, cuts, model, Estimator.of(network, record).graph)
    names = ["network", "levels", "calibration", "scores", "methods", "links", "chunk_0.npz"]
    files = [tmp_path / name for name in names]
    network.save(files[0])
    save_levels(files[1], levels)
    save_record(files[2], record)
    reconstruct(*files, blocks=30, samples=3, listed="auto", exact_flows=weighted, identity=[0])

    scores, methods = (load_table(file, text=["seen_answer"]) for file in files[3:5])
    assert {*scores["seen_answer"], *methods["seen_answer"]} == {seen}
    assert (f"({seen}) was fitted to the very graph" in caplog.text) == bool(seen)
    assert scores["brier"][0] < scores["brier_prior"][0]
    precision = methods.query("dyadic and nodes == 30").set_index("method")["average_precision"]
    assert len(precision) == (5 if weighted else 3)
    assert precision["links"] > precision["sizes"]

    links, count = load_table(files[5]), scores["links_observed"][0]
    assert links["observed"].sum() == count
    expected = count if weighted else scores["links_expected"][0]
    assert links["probability"].sum() == pytest.approx(expected)
    assert not weighted or links["weight"].sum() == pytest.approx(links["observed_weight"].sum())

    graphs = list(load_ensemble(tmp_path))
    assert len(graphs) == 3
    for graph in graphs:
        merged = coarse_grain(graph, levels[1].labels, directed=directed, weighted=weighted)
        np.testing.assert_allclose(merged.toarray(), levels[1].graph.toarray())
