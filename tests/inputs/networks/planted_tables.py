"""A simulated network, written as the kinds of table that hide which columns are its ends."""

import networkx as nx
import numpy as np

KINDS = ["time", "row number", "layer", "relation between", "counts", "named like ends", "parts"]


def planted_links(rng, nodes):
    """Distinct pairs of node numbers, of a uniform graph or of one with hubs."""
    seed, degree = int(rng.integers(2**31)), int(rng.integers(2, 6))
    if rng.random() < 0.5:
        graph = nx.gnm_random_graph(nodes, degree * nodes, seed)
    else:
        graph = nx.barabasi_albert_graph(nodes, degree, seed)
    links = np.array(graph.edges)
    return links if rng.random() < 0.5 else rng.permuted(rng.permutation(links), axis=1)


def planted_table(kind, seed, nodes):
    """The text, and the links that it holds as sets of two ids."""
    rng = np.random.default_rng(seed)
    start, prefix = rng.choice([0, 1, 1000]), rng.choice(["", "", "n"])
    links = [[f"{prefix}{start + k}" for k in link] for link in planted_links(rng, nodes)]
    again = [links[k] for k in rng.integers(len(links), size=3 * len(links))] + links
    again = [again[k] for k in rng.permutation(len(again))]

    def count():
        return int(rng.geometric(0.3))

    if kind == "time":
        times = np.cumsum(rng.integers(2, size=len(again))) * rng.choice([1, 20])
        rows = [[time, *link] for time, link in zip(times, again, strict=True)]
    elif kind == "row number":
        rows = [[k, *link, *[count()] * (seed % 2)] for k, link in enumerate(links)]
    elif kind == "layer":
        layers = np.sort(rng.integers(1, 1 + rng.choice([3, nodes, 2 * nodes]), size=len(again)))
        rows = [[layer, *link, 1] for layer, link in zip(layers, again, strict=True)]
    elif kind == "relation between":
        rows = [[i, rng.choice(["->", "--"]), j] for i, j in links]
    elif kind == "counts":
        rows = [["men", "pupil", "mentor", "women"], *([count(), *ln, count()] for ln in links)]
    elif kind == "named like ends":
        rows = [["here", "there", "AGE1", "AGE2"], *([*ln, count(), count()] for ln in links)]
    else:
        parts = {id: [k // 7, k % 7] for k, id in enumerate(sorted({*np.ravel(links)}))}
        rows = [["state_o", "county_o", "state_d", "county_d"]]
        rows += [[*parts[i], *parts[j]] for i, j in links]
        links = [["{}_{}".format(*parts[end]) for end in link] for link in links]
    delimiter = rng.choice([" ", ",", "\t", ";"])
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows), set(map(frozenset, links))
