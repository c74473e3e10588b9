"""Each wrong argument gives a ValueError that says what is wrong."""

import networkx as nx
import numpy as np
import pytest
from numpy import inf, nan
from scipy import sparse

from netrenorm import MultiscaleModel as Model
from netrenorm import coarse_grain, from_networkx, node_statistics, to_networkx
from netrenorm.graphs import from_edges
from netrenorm.statistics import packed_properties

LINK, NONE, FULL = [[0, 1], [1, 0]], [[0, 0], [0, 0]], [[1, 1], [1, 1]]
ALWAYS = [[1, inf], [inf, 1]]
PAIR = Model([1, 2], 1)
ARROW, TRIPLE = [[0, 1], [0, 0]], [1, 2, 3]
ONE_WAY, MARKED = Model([1, 0], 1, in_fitness=[0, 1]), Model.from_terms(PAIR.terms, (1, 1))
RING = nx.to_numpy_array(nx.cycle_graph(5))

CASES = [
    (lambda: Model([1, -2], 1), "node 1 has -2"),
    (lambda: Model([nan, 1], 1), "node 0 has nan"),
    (lambda: Model([1, inf], 1), "node 1 has inf"),
    (lambda: Model([1e308, 1e308], 1), "total fitness"),
    (lambda: Model([], 1), "one number a node"),
    (lambda: Model([[1, 2]], 1), "one number a node"),
    (lambda: Model(["1", "2"], 1), "fitness must be real"),
    (lambda: Model([1j], 1), "fitness must be real"),
    (lambda: Model({"a": 1}, 1), "fitness must be real"),
    (lambda: Model(np.ma.masked_equal([1, 2], 2), 1), "masked"),
    (lambda: Model([1], 0), "delta must be positive"),
    (lambda: Model([1], nan), "delta must be one finite"),
    (lambda: Model([1], inf), "delta must be one finite"),
    (lambda: Model([1], [1, 2]), "delta must be one finite"),
    (lambda: Model([1], None), "delta must be real"),
    (lambda: Model([1, 2], 1, [1, 2]), "2×2"),
    (lambda: Model([1, 2], 1, [[1, -1], [-1, 1]]), r"\(0, 1\) is -1"),
    (lambda: Model([1, 2], 1, [[1, 1], [1, nan]]), r"\(1, 1\) is nan"),
    (lambda: Model([1, 2], 1, [[1, 1], [1.001, 1]]), "symmetric"),
    (lambda: Model([1, 2], 1, [[1, inf], [1e300, 1]]), "symmetric"),
    (lambda: Model([1, 2], 1, sparse.eye_array(2)), "toarray"),
    (lambda: Model.fit([1, 2], 0), "strictly between 0.* and 3"),
    (lambda: Model.fit([1, 2], 3), "strictly between 0.* and 3"),
    (lambda: Model.fit([1, 2, 0], 1, self_loops=False), "strictly between 0.* and 1"),
    (lambda: Model.fit([0, 0], 1), "strictly between 0.* and 0"),
    (lambda: Model.fit([1, 2], 1, ALWAYS), "strictly between 1.* and 3"),
    (lambda: Model.fit([1, 2], 1, LINK), "strictly between 0.* and 1"),
    (lambda: Model.fit([1, 2], nan), "links must be one finite"),
    (lambda: Model.fit([1e200, 1e200], 1), "below 1e-307.*larger unit"),
    (lambda: Model.fit([1e-200, 1e-200], 1), "above 1e307.*smaller unit"),
    (lambda: Model.fit_likelihood([1e200, 1e200], LINK), "below 1e-307"),
    (lambda: Model.fit_likelihood([1, 2], NONE), "none is linked"),
    (lambda: Model.fit_likelihood([1, 2], FULL), "all are linked"),
    (lambda: Model.fit_likelihood([1, 2], LINK, self_loops=False), "all are linked"),
    (lambda: Model.fit_likelihood([1, 0], LINK), "links nodes 0 and 1"),
    (lambda: Model.fit_likelihood([1, 2], [[1, 0], [0, 0]], ALWAYS), "infinite"),
    (lambda: PAIR.log_likelihood(np.eye(3)), "3 nodes, but there are 2 nodes"),
    (lambda: PAIR.sample_given(LINK, [0, 0], 0), "2 nodes, but there are 1 blocks"),
    (lambda: Model([1, 0], 1).sample_given(LINK, [0, 1], 0), "links blocks 0 and 1"),
    (lambda: Model([1, 1], 1, np.eye(2)).probabilities_given(LINK, [0, 1]), "links blocks 0 and 1"),
    (lambda: Model([1, 1], 1, ALWAYS).sample_given(NONE, [0, 1], 0), "infinite"),
    (lambda: Model([1e200, 1], 1, [[0, 0], [0, 1]]).coarse_grain([0, 0]), "too small"),
    (lambda: PAIR.coarse_grain([0]), "each of the 2 nodes"),
    (lambda: PAIR.coarse_grain([0, nan]), "node 1 has no label"),
    (lambda: PAIR.coarse_grain(["a", None]), "all numbers or all strings"),
    (lambda: PAIR.coarse_grain(["a", nan]), "all numbers or all strings"),
    (lambda: PAIR.coarse_grain([1, "1"]), "all numbers or all strings"),
    (lambda: PAIR.fitness.fill(-1), "read-only"),
    (lambda: node_statistics([[0, 1], [0, 0]]), "symmetric"),
    (lambda: node_statistics([[0, 1, 0], [1, 0, 0]]), "square"),
    (lambda: node_statistics([[0, nan], [nan, 0]]), "holds nan"),
    (lambda: node_statistics(-sparse.eye_array(2)), "holds -1"),
    (lambda: node_statistics([["0"]]), "real numbers"),
    (lambda: coarse_grain(nx.path_graph(2), [0, 0]), "from_networkx"),
    (lambda: from_edges([(0, 2)], 2), "from 0 to 1"),
    (lambda: from_edges([(0, -1)], 2), "from 0 to 1"),
    (lambda: from_edges([(0, 0.5)], 2), "whole"),
    (lambda: from_edges([(0, 1, 1)], 2), "a row"),
    (lambda: packed_properties(np.zeros((1, 1), dtype=np.uint8), 4), "rows of 2 bytes"),
    (lambda: from_networkx(nx.DiGraph([(0, 1)])), "directed"),
    (lambda: from_networkx(nx.path_graph(3), [0, 1]), "every node"),
    (lambda: to_networkx(LINK, ["a", "a"]), "different names"),
    (lambda: Model([1, 2], 1, in_fitness=[1]), "in_fitness lists 1 nodes"),
    (lambda: Model([1, 2], 1, in_fitness=[1, -1]), "in_fitness must be finite"),
    (lambda: Model.fit(TRIPLE, 2, reciprocity=0.5), "needs a directed model"),
    (lambda: Model.fit(TRIPLE, 2, in_fitness=TRIPLE, reciprocity=1.1), "from 0 to 1, not 1.1"),
    (lambda: Model.fit(TRIPLE, 2, in_fitness=TRIPLE, reciprocity=True), "not True"),
    (lambda: Model.fit(TRIPLE, 9, in_fitness=TRIPLE), "strictly between 0.* and 9"),
    (lambda: Model.fit([1, 0], 0.5, in_fitness=[0, 1], reciprocity=0.5), "too few pairs"),
    (lambda: Model.fit([1, 1, 0], 3, None, False, in_fitness=TRIPLE, reciprocity=0.9), "too few"),
    (lambda: Model.fit([1, 0], 0.5, in_fitness=[1, 0], reciprocity=0.5), "no two nodes"),
    (lambda: PAIR.expected_reciprocity(), "undirected"),
    (lambda: PAIR.log_likelihood(ARROW), "symmetric.*in_fitness"),
    (lambda: PAIR + Model(TRIPLE, 1), "same nodes"),
    (lambda: PAIR + MARKED, "one law of marks"),
    (lambda: Model.from_terms([]), "at least one term"),
    (lambda: Model.from_terms(PAIR.terms, (1, 0)), "shape must be positive"),
    (lambda: PAIR.expected_weights(), "with_weights"),
    (lambda: MARKED.weight_intervals(90), "between 0 and 1"),
    (lambda: MARKED.weight_intervals(pairs=[(0, 2)]), "numbers from 0 to 1"),
    (lambda: PAIR.with_weights([[0, -1], [-1, 0]]), "not negative, but one is -1"),
    (lambda: PAIR.with_weights([[0, nan], [nan, 0]]), "weight is missing"),
    (lambda: PAIR.with_weights([[0, inf], [inf, 0]]), "but one is inf"),
    (lambda: PAIR.with_weights([[0, 1], [2, 0]]), r"\(0, 1\) is 1.0 and \(1, 0\) is 2"),
    (lambda: PAIR.with_weights(NONE), "no link"),
    (lambda: PAIR.without_self_loops().with_weights(FULL), "nodes 0 and 0, which the model never"),
    (lambda: Model([1, 2], 1, ALWAYS).with_weights(LINK), "infinite rate"),
    (lambda: PAIR.without_self_loops().with_weights(LINK), "no spread"),
    (lambda: ONE_WAY.sample_given(LINK, [0, 1], 0), "links blocks 1 and 0"),
    (lambda: (ONE_WAY + PAIR).sample_given([[0, 0], [1, 0]], [0, 1], 0), "blocks 1 and 0"),
    (lambda: PAIR.without_self_loops().sample_given(FULL, [0, 1], 0), "links blocks 0 and 0"),
    (lambda: Model.fit_graph(RING, match="links"), "match must be one of"),
    (lambda: Model.fit_graph(RING, size=TRIPLE), "size lists 3 nodes"),
    (lambda: Model.fit_graph(RING, size=np.ones((2, 5))), "need directed"),
    (lambda: Model.fit_graph(RING, size=np.ones(5)), "identify"),
    (lambda: Model.fit_graph(RING, distances=1 + np.tri(5)), "distances must be symmetric"),
    (lambda: Model.fit_graph(RING, distance_exponent=1), "needs distances"),
    (lambda: from_edges([(0, 1)], 2, weights=[1, 2]), "each of the 1 rows"),
    (lambda: from_networkx(nx.path_graph(2), weighted=True), "weight = None"),
    (lambda: from_networkx(nx.path_graph(2), directed=True), "is undirected"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize(("call", "message"), CASES, ids=[message for _, message in CASES])
def test_refusal(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_rounding_between_the_triangles_of_dyadic_is_evened_out_in_a_copy():
    dyadic = np.array([[1, 0.1 + 0.2], [0.3, 1]])
    p = Model([1, 2], 1, dyadic).probabilities()
    assert p[0, 1] == p[1, 0]
    assert dyadic[0, 1] != dyadic[1, 0]


def test_the_model_neither_follows_nor_freezes_the_callers_fitness():
    fitness = np.ones(2)
    model = Model(fitness, 1)
    fitness[0] = 5
    assert model.fitness.tolist() == [1, 1]
