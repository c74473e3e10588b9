"""A user's program, written against release a866097. It passes every public argument by name.

Never edit it to suit the library. What it returned then is in a866097/answers.json. Draws may
change with a release, so of a draw it keeps only what every draw shares.
"""

import inspect

import networkx as nx
import numpy as np

import netrenorm
from netrenorm import annealed, stable
from netrenorm.ensemble import load_ensemble
from netrenorm.errors import InputError
from netrenorm.geography import head_mayer_distances
from netrenorm.graphs import coarse_grain
from netrenorm.hierarchy import Dendrogram
from netrenorm.interop import from_networkx, to_networkx
from netrenorm.model import MultiscaleModel
from netrenorm.statistics import graph_statistics, node_statistics

FITNESS = [4.0, 1.0, 2.0, 3.0, 0.5]
PLACES = np.array([0.0, 1.0, 7.0, 9.5, 20.0])
DISTANCES = np.abs(PLACES[:, None] - PLACES) + 0.5
GRAPH = [[1, 1, 1, 1, 0], [1, 0, 0, 1, 0], [1, 0, 0, 1, 1], [1, 1, 1, 0, 0], [0, 0, 1, 0, 0]]
LABELS = ["b", "b", "a", "a", "c"]
BY_HOME = [
    *(Dendrogram, InputError, MultiscaleModel, coarse_grain, from_networkx, graph_statistics),
    *(head_mayer_distances, load_ensemble, node_statistics, to_networkx),
]


def the_model(dyadic):
    model = MultiscaleModel(fitness=FITNESS, delta=0.2, dyadic=dyadic)
    coarse = coarse_grain(adjacency=GRAPH, labels=LABELS)
    blocks = model.coarse_grain(labels=LABELS)
    for loops in (True, False):
        shared = {"fitness": FITNESS, "dyadic": dyadic, "self_loops": loops}
        fitted = MultiscaleModel.fit(links=6, **shared)
        yield f"fit {loops}", [fitted.delta, *fitted.probabilities().ravel()]
        yield f"likeliest {loops}", MultiscaleModel.fit_likelihood(adjacency=GRAPH, **shared).delta
        yield f"links {loops}", model.expected_links(self_loops=loops)
        yield f"likelihood {loops}", model.log_likelihood(adjacency=GRAPH, self_loops=loops)
    yield "blocks", [blocks.delta, *blocks.fitness, blocks.dyadic is None]
    yield "block factor", 1 if dyadic is None else blocks.dyadic
    yield "degrees", model.expected_degrees()
    yield "hamiltonian", model.hamiltonian(adjacency=GRAPH)
    yield "partition", [model.partition_function(), model.log_partition_function()]
    yield "given", model.probabilities_given(coarse=coarse, labels=LABELS)
    drawn = model.sample(rng=np.random.default_rng(0))
    yield "sample", [*drawn.shape, (drawn != drawn.T).nnz, drawn.format == "csr"]
    fine = model.sample_given(coarse=coarse, labels=LABELS, rng=0)
    yield "sample given", coarse_grain(fine, LABELS).toarray()


def the_graphs():
    yield "coarse", coarse_grain(adjacency=GRAPH, labels=LABELS).toarray()
    for name, values in node_statistics(adjacency=GRAPH).items():
        yield f"node {name}", values
    yield from graph_statistics(adjacency=GRAPH).items()
    named = to_networkx(adjacency=GRAPH, nodes=list("vwxyz"))
    yield "networkx", nx.to_numpy_array(named)
    yield "and back", from_networkx(graph=named, nodes=list("zyxwv")).toarray()


def the_distances():
    for linkage in ("single", "complete", "average", "weighted", "ward"):
        tree = Dendrogram.from_distances(distances=DISTANCES, linkage=linkage)
        yield linkage, tree.linkage
    tree = Dendrogram(linkage=tree.linkage)
    yield "cuts", [tree.cut(blocks=3), tree.cut_at_height(height=2)]
    yield "heights", tree.cut_at_heights(heights=[0, 0, 5, 5, 5])
    yield "ultrametric", tree.ultrametric()
    cities = {"latitude": PLACES, "longitude": -PLACES, "population": FITNESS, "labels": LABELS}
    yield "cities", head_mayer_distances(**cities, theta=1, self_distance=[5] * 5)


def the_annealed_model():
    law = {"alpha": 0.6, "gamma": 2.0}
    for name in ("pdf", "cdf", "sf"):
        yield name, getattr(stable, name)(x=FITNESS, **law)
    yield "laplace", stable.laplace(t=FITNESS, **law)
    yield "gamma", stable.renormalized_gamma(labels=LABELS, **law)
    yield "sample", stable.sample(size=(2, 3), rng=0, **law) > 0
    yield "split", stable.split(fitness=FITNESS, alpha=0.6, child_gammas=[1, 2], rng=0).sum(axis=1)
    yield "delta", annealed.delta_for_density(density=0.01, **law)
    law["delta"] = 1e-3
    for name in ("cutoff_factors", "reduced_degree_pdf", "reduced_degree_sf"):
        yield name, getattr(annealed, name)(kappa=[0.1, 0.5], **law)
    yield "degree_pdf", annealed.degree_pdf(k=[3, 9], nodes=50, **law)
    yield "density", annealed.expected_density(**law)
    yield "reduced_degree", annealed.reduced_degree(x=FITNESS, **law)
    fine = annealed.fine_grain(
        adjacency=GRAPH, fitness=FITNESS, alpha=0.6, child_gammas=[1, 1], delta=0.1, rng=0
    )
    adjacency, fitness, labels = annealed.FineGraining(
        adjacency=fine.adjacency, fitness=fine.fitness, labels=fine.labels
    )
    yield "fine", [*coarse_grain(adjacency, labels).toarray(), np.bincount(labels, fitness)]


def answers():
    parts = {
        "f = 1": the_model(None),
        "f = 1/d": the_model(1 / DISTANCES),
        "graphs": the_graphs(),
        "distances": the_distances(),
        "annealed": the_annealed_model(),
    }
    return {
        f"{part}: {name}": np.asarray(value, dtype=float).tolist()
        for part, found in parts.items()
        for name, value in found
    }


def signatures():
    """The name, kind and default of each argument of everything public."""
    public = {name: getattr(netrenorm, name) for name in netrenorm.__all__}
    for owner, value in list(public.items()):
        if inspect.ismodule(value) or value in (Dendrogram, MultiscaleModel):
            names = getattr(value, "__all__", dir(value))
            public |= {f"{owner}.{name}": getattr(value, name) for name in names if name[0] != "_"}
    return {
        name: [
            [argument.name, argument.kind.name, repr(argument.default)]
            for argument in inspect.signature(value).parameters.values()
        ]
        for name, value in public.items()
        if callable(value) and value is not InputError
    }
