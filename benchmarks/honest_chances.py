"""How well reconstructed chances are calibrated on real networks, with and without the exponent.

    python -m benchmarks.honest_chances

Each network is reconstructed from the flows between its groups, with its true strengths as the
sizes and its true number of links. The inputs are the publishers', in NETRENORM_REFERENCE_DATA.
"""

import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.model import MultiscaleModel
from netrenorm.study.reconstruction.chances import fires
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.comparison import link_scores
from netrenorm.study.reconstruction.density import Tally
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.level_up import try_level_up
from netrenorm.study.reconstruction.pair_samples import ScoredPairs

# A name, the links, and each node's group. None stands for random groups of four.
Trial = tuple[str, pd.DataFrame, pd.Series | None]


def _table(path: Path, *columns: str) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False, usecols=columns)[list(columns)]


def _groups(path: Path, node: str, group: str) -> pd.Series:
    return _table(path, node, group).set_index(node)[group]


def trials(data: Path) -> Iterator[Trial]:
    nets = data / "networks"
    served, products = nets / "as_served", nets / "country_product"
    for name, folder, columns in (
        ("BEA", "bea_2017", ("usummary", "summary", "sector")),
        ("IRS", "irs_migration_2006", ("state", "division")),
    ):
        links = _table(nets / folder / "edges.csv", "source", "target", "weight")
        for column in columns:
            yield f"{name}, {column}", links, _groups(nets / folder / "nodes.csv", "id", column)
    links = _table(served / "flights-airport.csv", "origin", "destination", "count")
    yield "Flights, state", links, _groups(served / "airports.csv", "iata", "state")
    commutes = _table(nets / "lodes_ri_2019/ri_od_main_JT00_2019.csv.gz", *_COMMUTES)
    for column in ("bgrp", "trct", "ctycsub"):
        blocks = _groups(nets / "lodes_ri_2019/ri_xwalk.csv.gz", "tabblk2010", column)
        yield f"Rhode Island, {column}", commutes, blocks
    regions = _groups(products / "countries.csv", "id", "subregion")
    links = _table(data / "trade/oec_2011.csv", "exporter", "importer", "value")
    yield "Trade, subregion", links, regions
    yield "Trade, random", links, None
    links = _table(products / "edges.csv", "country", "product", "exports")
    sectors = _groups(products / "products.csv", "id", "sitc2")
    yield "Exports, subregion and sitc2", links, pd.concat([regions, sectors])
    links = _table(served / "NY_commuting_flows_2011.csv", "origin", "destination", "flow")
    yield "New York, random", links, None
    choices = ReadOptions(directed=True, weighted=True)
    read, _ = read_network(served / "opsahl-usairport.tar.bz2", choices=choices)
    yield "US airports, random", pd.DataFrame(read.edges).assign(weight=read.weights), None
    # These had no part in choosing the rule.
    for column in ("zcta", "stplc", "stsldl", "stsldu", "stschool"):
        blocks = _groups(nets / "lodes_ri_2019/ri_xwalk.csv.gz", "tabblk2010", column)
        yield f"Rhode Island, {column}", commutes, blocks
    for name, folder in (("BEA", "bea_2017"), ("IRS", "irs_migration_2006")):
        links = _table(nets / folder / "edges.csv", "source", "target", "weight")
        yield f"{name}, random", links, None
    links = _table(served / "flights-airport.csv", "origin", "destination", "count")
    yield "Flights, random", links, None


_COMMUTES = ("h_geocode", "w_geocode", "S000")


def _merged(labels: np.ndarray, ends: np.ndarray, weights: np.ndarray) -> Coarse:
    flows = pd.Series(weights).groupby(list(labels[ends])).sum()
    return Coarse(labels, np.array(flows.index.tolist(), np.int32), flows.to_numpy(), True)


def scores(links: pd.DataFrame, groups: pd.Series | None) -> dict[str, float]:
    """The calibration errors at an exponent of 1, at the fitted one, and under the rule."""
    source, target, weight = (links[column] for column in links)
    kept = (source != target) & (weight.astype(float) > 0)
    ends, ids = pd.factorize(pd.concat([source[kept], target[kept]]))
    ends, weights = ends.reshape(2, -1), weight[kept].to_numpy(float)
    rng = np.random.default_rng(0)
    labels = rng.permutation(len(ids)) // 4
    if groups is not None:
        labels = pd.factorize(groups.reindex(ids).fillna("other"))[0]
    truth, coarse = (_merged(own, ends, weights) for own in (np.arange(len(ids)), labels))
    sent, received = (np.bincount(end, weights, len(ids)) for end in ends)
    model = MultiscaleModel(sent, 1, in_fitness=received)
    law = Reconstruction.of(model, coarse, False)
    pairs = ScoredPairs(truth, model, False, rng).near(coarse)

    def error(exponent: float) -> float:
        tally = Tally(law.with_exponent(exponent), pairs)
        assert tally.pairs is not None
        rates = tally.pairs.spread(tally.pairs.rates(tally.nearest(len(truth.links))))
        return float(link_scores(pairs, rates, fires(rates))["calibration_error"])

    row = {"groups": coarse.groups, "at 1": (plain := error(1)), "by the rule": plain}
    if above := try_level_up(law):
        row |= {"fitted": above.fitted_exponent, "±": above.exponent_error}
        row |= {"at fitted": error(above.fitted_exponent), "at 1, above": above.calibration_error}
        row["by the rule"] = plain if above.exponent == 1 else row["at fitted"]
    return row


def main() -> None:
    if not (data := os.environ.get("NETRENORM_REFERENCE_DATA")):
        sys.exit("Set NETRENORM_REFERENCE_DATA to the folder of the real inputs.")
    logging.getLogger("netrenorm").setLevel(logging.ERROR)
    rows = {name: scores(links, groups) for name, links, groups in trials(Path(data))}
    print(pd.DataFrame.from_dict(rows, orient="index").round(3).to_string())


if __name__ == "__main__":
    main()
