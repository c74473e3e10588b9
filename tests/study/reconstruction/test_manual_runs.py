"""The commands of the two pages on reconstruction give what the pages say."""

import doctest
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from runs.project import REPOSITORY, Project

DOCS = REPOSITORY / "docs"
pytestmark = pytest.mark.workflow

# From a separate implementation: average precision, and the share of weight misplaced.
EXPECTED = {
    "bea": {"sizes": (0.608, 0.63), "links": (0.671, None), "flows": (0.693, 0.40)},
    "flights": {
        "sizes": (0.682, 0.49),
        "links": (0.740, None),
        "flows": (0.837, 0.32),
        "flows and 1/d": (0.823, None),
    },
    "irs": {
        "sizes": (0.405, 0.77),
        "links": (0.410, None),
        "flows": (0.614, 0.55),
        "flows and 1/d": (0.714, 0.41),
    },
}


def run_command_of(page, folder, target=(), config=()):
    (folder / "docs").symlink_to(DOCS)
    command = re.search(r"\./run snakemake ((?:.*\\\n)*.*)", (DOCS / page).read_text())[1]
    arguments = shlex.split(command.replace("\\\n", ""))
    return Project(folder).run(*target, *arguments, *config, cores=None)


def write_sector_files(bea, folder):
    """The same network as an analyst would have it: sector flows, and each industry's totals."""
    edges = pd.read_csv(bea / "edges.csv").query("source != target")
    nodes = pd.read_csv(bea / "nodes.csv", index_col="id")[["summary"]]
    totals = {end: edges.groupby(end)["weight"].sum() for end in ("source", "target")}
    nodes.assign(sales=totals["source"], purchases=totals["target"]).fillna(0).to_csv(
        folder / "n.csv"
    )
    sectors = [edges[end].map(nodes["summary"]) for end in ("source", "target")]
    edges.groupby(sectors)["weight"].sum().to_csv(folder / "flows.csv")
    entry = {"nodes": "n.csv", "edges": "flows.csv", "edges_between": "summary", "fit": "links"}
    entry |= {"fitness": ["sales", "purchases"], "links": len(edges), "listed_pairs": "auto"}
    (folder / "sectors.yaml").write_text(json.dumps({"networks": {"sectors": entry}}))
    return edges


@pytest.mark.slow
def test_the_tutorial_goes_from_sector_flows_to_a_firm_network(tmp_path, monkeypatch):
    page = DOCS / "reconstruction_tutorial.md"
    assert (DOCS / "reconstruction/config.yaml").read_text() in page.read_text()
    run_command_of(page.name, tmp_path)
    monkeypatch.chdir(tmp_path)
    options = {"encoding": "utf-8", "optionflags": doctest.NORMALIZE_WHITESPACE}
    failed, attempted = doctest.testfile(str(page), module_relative=False, **options)
    assert failed == 0 < attempted
    assert all(
        (tmp_path / path).exists() for path in re.findall("`(results/.*?)`", page.read_text())
    )


@pytest.mark.slow
def test_the_real_networks_give_the_expected_scores(tmp_path, reference_data):
    (tmp_path / "data").symlink_to(reference_data / "networks")
    edges = write_sector_files(reference_data / "networks/bea_2017", tmp_path)
    listing = "results/sectors/reconstructed_links.csv"
    run_command_of("reconstruction.md", tmp_path, [listing], ["sectors.yaml"])

    pairs = pd.read_csv(tmp_path / listing).merge(edges, "left", ["source", "target"]).fillna(0)
    assert pairs["probability"].sum() == pytest.approx(len(edges))
    linked = pairs.sort_values("probability", ascending=False)["weight_y"].to_numpy() > 0
    precision = np.mean((linked.cumsum() / np.arange(1, len(linked) + 1))[linked])
    misplaced = (pairs["weight_x"] - pairs["weight_y"]).abs().sum() / edges["weight"].sum() / 2
    assert (precision, misplaced) == pytest.approx(EXPECTED["bea"]["flows"], abs=0.01)

    for name, methods in EXPECTED.items():
        table = pd.read_csv(tmp_path / "results" / name / "reconstruction_methods.csv")
        assert set(table["seen_answer"]) == {"fitness"}
        table.index = table["method"] + table["dyadic"].map({False: "", True: " and 1/d"})
        for method, (precision, misplaced) in methods.items():
            row = table.loc[method]
            assert row["average_precision"] == pytest.approx(precision, abs=0.01), (name, method)
            if misplaced is not None:
                assert row["weight_misplaced"] == pytest.approx(misplaced, abs=0.01), (name, method)
