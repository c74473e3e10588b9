"""The claims must be able to give each verdict. The ensembles here are made up to force one."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from netrenorm.model import MultiscaleModel
from netrenorm.paper.annealed_runs.ensemble import STATISTICS, Ensemble
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.realization_summaries import measure
from netrenorm.paper.claims.annealed import annealed_claims
from netrenorm.paper.claims.other_models import growth_histories
from netrenorm.paper.claims.passages import PASSAGES
from netrenorm.paper.claims.record import claims_table
from netrenorm.paper.claims.theory import theory_claims
from netrenorm.paper.claims.theory_sizes import clustering_with_size
from netrenorm.paper.claims.trade import trade_claims


def made_up(alpha, error, realizations=50):
    """An ensemble that obeys the paper if `error` is 0, and breaks every claim if it is 1."""
    rng = np.random.default_rng(0)

    def noisy(values):
        return values * rng.normal(1, 0.01, (realizations, len(values)))

    density = np.array([1e-4, 1e-3, 2e-2])
    edges = 10 ** (np.arange(20) / 4 / alpha)
    tail = alpha + 0.1 * error
    nodes = noisy(-1e4 * np.diff(np.r_[edges**-tail, 0]))
    # A Pareto variable's logarithm is exponential: this is its mean within each bin.
    width = np.log(edges[1])
    within = 1 / tail - np.r_[np.full(19, width / np.expm1(tail * width)), 0]
    degree = np.unique(np.geomspace(1, 9999, 33).round())
    flat, vanishing = np.full(3, 0.5), density
    local, overall = (vanishing, vanishing[::-1]) if error else (flat, vanishing)
    each = {name: noisy(local) for name in STATISTICS} | {
        "reduced_degree": noisy(density * (1 + 0.02 * error)),
        "global_clustering": noisy(overall),
        "assortativity": noisy(np.full(3, error - 0.5)),
        "knn_correlation": noisy(np.full(3, error - 0.5)),
        "clustering_correlation": noisy(np.full(3, error - 0.5)),
        "bin_nodes": nodes,
        "bin_log_fitness": nodes * (np.log(edges) + within),
        "bin_degree": nodes * noisy(edges**tail),
        "reaching": noisy(1e3 * degree ** (-1 - 0.2 * error)),
    }
    shared = {
        "alpha": alpha,
        "level": np.arange(3),
        "nodes": np.array([10_000, 2500, 625]),
        "expected_density": density,
        "fitness_edge": edges,
        "edge_kappa": 1e-5 * edges**alpha,
        "degree": degree,
        "coupling": 1e-5,
    }
    return Ensemble(shared, each)


@pytest.mark.parametrize(("error", "verdict"), [(0, True), (1, False)])
def test_every_annealed_claim_follows_the_evidence(error, verdict):
    claims = annealed_claims([made_up(0.3, 0), made_up(0.6, error)])
    assert {claim.id: claim.holds for claim in claims} == {claim.id: verdict for claim in claims}


def test_one_alpha_cannot_show_that_the_degree_exponent_is_universal():
    untested = [claim.id for claim in annealed_claims([made_up(0.5, 0)]) if claim.holds is None]
    assert untested == ["degree_exponent"]


def test_two_realizations_test_nothing():
    flow = Flow.from_settings(0.5, 100, 2, 1, "auto", "auto", 0)
    assert {claim.holds for claim in annealed_claims([measure(flow, 0, range(2))])} == {None}


def test_only_the_three_misprints_differ_among_the_exact_claims():
    differing = {claim.id: claim.verdict for claim in theory_claims(0) if not claim.holds}
    misprints = ["unit_of_delta", "density_prefactor", "logarithm_series"]
    assert differing == dict.fromkeys(misprints, "misprint")


def test_our_own_remark_is_never_a_verdict_on_the_paper():
    for error in (0, 1):
        verdicts = {claim.id: claim.verdict for claim in annealed_claims([made_up(0.5, error)])}
        assert verdicts["local_clustering_with_zeros"] == "remark"


def test_each_claim_cites_a_passage_and_each_passage_has_a_claim():
    claims = [*trade_claims([]), *theory_claims(0), *annealed_claims([made_up(0.5, 0)])]
    table = claims_table([*claims, clustering_with_size(0, realizations=2)])
    assert sorted(table["id"]) == sorted(PASSAGES)
    assert table["passage"].str.contains(r"Sec|App|Eq").all()


def test_the_enumerated_growth_is_that_of_networkx():
    targets, chances = growth_histories(5)
    trees = [nx.barabasi_albert_graph(5, 1, seed) for seed in range(2000)]
    seen = Counter(tuple(min(tree[node]) for node in range(1, 5)) for tree in trees)
    assert chisquare([seen[tuple(row)] for row in targets], 2000 * chances).pvalue > 1e-3


def test_the_exact_claims_notice_a_wrong_renormalization(monkeypatch):
    right = MultiscaleModel.coarse_grain

    def wrong(model, labels):
        blocks = right(model, labels)
        return MultiscaleModel(blocks.fitness, blocks.delta, 1.000001 * blocks.dyadic)

    monkeypatch.setattr(MultiscaleModel, "coarse_grain", wrong)
    differing = {claim.id for claim in theory_claims(0) if not claim.holds}
    assert differing >= {"partition_function", "multiscale_cuts", "ultrametric_distances"}


def test_two_realizations_do_not_test_clustering_against_size():
    assert clustering_with_size(0, realizations=2).holds is None
