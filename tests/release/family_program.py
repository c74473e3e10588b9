"""A user's program, written against release ce1423a. It uses what that release added, by name.

Never edit it to suit the library. What it returned then is in ce1423a/answers.json. Draws may
change with a release, so of a draw it keeps only what every draw shares.
"""

from dataclasses import replace

import networkx as nx
import numpy as np

from netrenorm import (
    MultiscaleModel,
    check_scale_invariance,
    coarse_grain,
    from_networkx,
    graph_statistics,
    node_statistics,
    reconstruct_from_flows,
    to_networkx,
)

NODES = np.arange(12)
OUT, IN = 1.0 + NODES % 5, 1.0 + NODES * 7 % 4
DISTANCES = 0.5 + np.abs(NODES[:, None] ** 1.3 - NODES**1.3)
CELLS = (NODES[:, None] * 5 + NODES * 3 + NODES[:, None] * NODES**2) % 11
FLOWS = np.where((CELLS > 6) & (DISTANCES > 0.5), CELLS**2 / DISTANCES, 0)
LABELS = NODES // 3


def described(model):
    yield "kind", [model.directed, model.nodes, len(model.terms), model.dyadic is None]
    yield "probabilities", model.probabilities()
    yield "degrees", [model.expected_degrees(incoming=side) for side in (False, True)]
    yield "blocks", model.coarse_grain(labels=LABELS).probabilities()


def the_terms(dyadic):
    given = {"fitness": OUT, "dyadic": dyadic, "in_fitness": IN}
    one_way = MultiscaleModel(delta=0.05, **given)
    mutual = MultiscaleModel.fit(links=40, self_loops=False, reciprocity=0.8, **given)
    simple = one_way.without_self_loops()
    models = {
        "one-way": one_way,
        "mutual": mutual,
        "simple": simple,
        "layers": one_way + MultiscaleModel(IN, 0.01),
        "likeliest": MultiscaleModel.fit_likelihood(adjacency=FLOWS, self_loops=False, **given),
        "rebuilt": MultiscaleModel.from_terms(terms=[replace(t, delta=0.1) for t in simple.terms]),
    }
    for name, model in models.items():
        yield from ((f"{name} {part}", value) for part, value in described(model))
        yield f"{name} reciprocity", model.expected_reciprocity()
        yield f"{name} likelihood", model.log_likelihood(adjacency=FLOWS)
    (term,) = simple.coarse_grain(LABELS).terms
    factor = term.loops if dyadic is None else term.dyadic.ravel()
    yield "term", [term.delta, *term.fitness, *term.in_fitness, *factor]
    if dyadic is not None:
        doubled = MultiscaleModel.from_terms([replace(term, dyadic=2 * term.dyadic)])
        yield "doubled", doubled.probabilities()
    weighted = simple.with_weights(graph=FLOWS, self_loops=False)
    yield "mean mark", weighted.marks.mean
    yield "weights", weighted.expected_weights()
    yield "strengths", weighted.expected_strengths(incoming=True)
    marked = MultiscaleModel.from_terms(terms=simple.terms, marks=(5, 0.5))
    yield "intervals", marked.weight_intervals(coverage=0.8, pairs=[[0, 1], [4, 2]])
    yield "sample", [marked.marks.shape, marked.sample(rng=0).diagonal().sum()]


def the_graph_fits():
    for match in ("degrees", "likelihood", "strengths"):
        model = MultiscaleModel.fit_graph(graph=FLOWS, directed=True, match=match)
        yield from ((f"{match} {part}", value) for part, value in described(model))
        yield f"{match} infinite", len(model.fitted.infinite)
    given = {"graph": FLOWS + FLOWS.T, "size": OUT, "distances": DISTANCES}
    found = MultiscaleModel.fit_graph(**given).fitted
    yield "exponents", [found.size_exponent, found.distance_exponent]
    yield "errors", [found.size_exponent_error, found.distance_exponent_error]
    held = MultiscaleModel.fit_graph(**given, size_exponent=0.5, distance_exponent=1)
    yield "held", held.dyadic * held.delta * np.outer(held.fitness, held.fitness)


def the_graphs():
    kind = {"directed": True, "weighted": True}
    yield "coarse", coarse_grain(adjacency=FLOWS, labels=LABELS, **kind).toarray()
    for name, values in node_statistics(adjacency=FLOWS, **kind).items():
        yield f"node {name}", values
    yield from graph_statistics(adjacency=FLOWS, **kind).items()
    graph = to_networkx(adjacency=FLOWS, weight="flow", **kind)
    yield "networkx", nx.to_numpy_array(graph, weight="flow")
    yield "and back", from_networkx(graph=graph, weight="flow", **kind).toarray()


def the_verdict():
    labels = np.arange(120) // 10
    cliques = np.equal.outer(labels, labels)
    result = check_scale_invariance(
        graph=cliques,
        partitions={"team": labels},
        fitness=np.ones(120),
        fit="links",
        draws=39,
        rng=1,
    )
    yield "rejected", [result.verdict == "rejected", result.pvalue <= 0.05, result.statistic > 3]
    texts = (result.nodes_verdict, result.levels_verdict, result.answer)
    yield "parts", [0 < result.draws <= 39, *(isinstance(text, str) for text in texts)]
    yield "table", [name in result.table for name in ("level", "statistic", "observed", "p_value")]


def the_reconstruction():
    flows = coarse_grain(FLOWS, LABELS, directed=True, weighted=True)
    for name, dyadic in (("f = 1", None), ("f = 1/d", 1 / DISTANCES)):
        fine = reconstruct_from_flows(
            flows=flows,
            labels=LABELS,
            fitness=OUT,
            links=45,
            dyadic=dyadic,
            in_fitness=IN,
            directed=True,
            weighted=True,
            self_loops=False,
            inside_observed=True,
        )
        yield f"{name} record", [fine.delta, fine.expected_links, fine.density_is_guessed]
        yield f"{name} parts", [len(fine.interval), isinstance(fine.notes, tuple)]
        yield f"{name} chances", fine.probabilities()
        yield f"{name} weights", fine.expected_weights()
        yield f"{name} likeliest", fine.likeliest(count=3)[["probability", "weight"]]
        yield f"{name} sample", fine.sample(rng=0, exact_flows=True).sum()


def answers():
    parts = {
        "f = 1": the_terms(None),
        "f = 1/d": the_terms(1 / DISTANCES),
        "fits": the_graph_fits(),
        "graphs": the_graphs(),
        "verdict": the_verdict(),
        "reconstruction": the_reconstruction(),
    }
    return {
        f"{part}: {name}": np.asarray(value, dtype=float).tolist()
        for part, found in parts.items()
        for name, value in found
    }
