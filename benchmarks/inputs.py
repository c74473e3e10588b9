"""Simulated inputs, written to files so that every contender reads the same numbers."""

import zipfile
from itertools import islice, product
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv
from scipy import sparse

from netrenorm.graphs import to_edges
from netrenorm.model import MultiscaleModel

YEAR = 2011
_COUNTRIES, _PRODUCTS = 226, 5000


def levy_fitness(nodes: int) -> NDArray[np.float64]:
    """One-sided stable with α = 1/2 and γ = 1."""
    return 1 / np.random.default_rng(0).standard_normal(nodes) ** 2


def levy_model(nodes: int) -> MultiscaleModel:
    """The mean degree is 20."""
    return MultiscaleModel.fit(levy_fitness(nodes), 10 * nodes, self_loops=False)


def pareto_model(nodes: int, directed: bool) -> MultiscaleModel:
    """Ten links a node, and a tail of exponent 1.5, at which no node is linked to all others."""
    x, y = 1 + np.random.default_rng(0).pareto(1.5, (2, nodes))
    return MultiscaleModel.fit(x, 10 * nodes, in_fitness=y if directed else None)


def weighted_graph(nodes: int) -> sparse.csr_array:
    """Directed, with self-loops. An event's weight has a mean of 1,000 and a shape of 0.1."""
    return MultiscaleModel.from_terms(pareto_model(nodes, True).terms, (1000, 0.1)).sample(0)


def edges_without_loops(model: MultiscaleModel) -> NDArray[np.int32]:
    edges = to_edges(model.sample(0))
    return edges[edges[:, 0] != edges[:, 1]]


def places(nodes: int) -> NDArray[np.float64]:
    rng = np.random.default_rng(0)
    return np.vstack([rng.lognormal(0, 2, nodes), rng.random((2, nodes))])


def write_baci(file: Path, rows: int, compression: int) -> None:
    """A zip in BACI's layout with exactly this many rows, sorted by exporter, importer, product."""
    rng = np.random.default_rng(0)
    numbers = np.sort(rng.choice(np.arange(4, 900), _COUNTRIES, replace=False))
    codes = np.sort(rng.choice(np.arange(10_000, 980_000), _PRODUCTS, replace=False))
    products = pa.array([f"{code:06}" for code in codes])
    names = ["".join(name) for name in islice(product(ascii_uppercase, repeat=3), _COUNTRIES)]
    listing = "".join(
        f"{n},{name},{name[1:]},{name}\n" for n, name in zip(numbers, names, strict=True)
    )
    options = csv.WriteOptions(include_header=False, quoting_style="none")
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=compression) as archive:
        header = "country_code,country_name,country_iso2,country_iso3\n"
        archive.writestr("country_codes_V202601.csv", header + listing)
        with archive.open(f"BACI_HS92_Y{YEAR}_V202601.csv", "w", force_zip64=True) as member:
            member.write(b"t,i,j,k,v,q\n")
            for rank, exporter in enumerate(numbers):
                count = (rows + rank) // _COUNTRIES
                cells = np.sort(rng.choice((_COUNTRIES - 1) * _PRODUCTS, count, replace=False))
                value, quantity = np.ceil(rng.lognormal(9, 3, (2, count))) / 1000
                table = {
                    "t": np.full(count, YEAR),
                    "i": np.full(count, exporter),
                    "j": np.delete(numbers, rank)[cells // _PRODUCTS],
                    "k": products.take(cells % _PRODUCTS),
                    "v": value,
                    "q": pa.array(quantity, mask=rng.random(count) < 0.02),
                }
                csv.write_csv(pa.table(table), member, options)
