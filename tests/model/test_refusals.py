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
