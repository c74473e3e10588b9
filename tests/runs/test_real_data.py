"""The workflow on real files, against values from a separate implementation."""

import numpy as np
import pandas as pd
import pytest
from runs.project import QUICK

from netrenorm.records.json_files import load_record


def test_real_files_give_the_expected_values(fresh, reference_data):
    def dataset(trade, gdp):
        files = f"trade/{trade}", f"gdp/{gdp}", "distances/dist_cepii.zip"
        paths = (str(reference_data / file) for file in files)
        return dict(zip(("trade", "gdp", "distances"), paths, strict=True))

    oec = dataset("oec_2011.csv", "wdi_2016-07.csv")
    baci = dataset("baci_totals_2000_2020.zip", "wdi_2024-10.zip")
    datasets = {"oec": oec, "baci": baci, "no_loops": oec | {"self_loops": False}}
    fresh.config = {"datasets": datasets, "figures": QUICK["figures"] | {"formats": ["pdf"]}}
    fresh.run("oec", *(f"results/{name}/2011/calibration.json" for name in datasets))

    for name, nodes, links, delta, digits in (
        ("oec", 183, 12_288, "3.75175e-17", 5),
        ("baci", 198, 15_620, "9.80134e-17", 5),
        ("no_loops", 183, 12_288, "4.217e-17", 3),
    ):
        fit = load_record(fresh.results / name / "2011/calibration.json")
        assert (fit["nodes"], fit["links"], f"{fit['delta']:.{digits}e}") == (nodes, links, delta)
        assert fit["expected_links"] == pytest.approx(links, rel=1e-10)

    expected = pd.read_csv(reference_data / "expected_levels_oec_2011.csv")
    levels = pd.read_csv(fresh.results / "oec/2011/levels.csv")
    assert set(levels["samples"]) == {1000}
    for column in expected:
        # The reference has six digits, and its two sampled columns are allowed 0.005.
        sampled = column in ("knn_expected", "clustering_expected")
        tolerance = {"atol": 0.005} if sampled else {"rtol": 5e-6}
        np.testing.assert_allclose(levels[column], expected[column], **tolerance, err_msg=column)

    rivals = pd.read_csv(fresh.results / "oec/2011/rivals.csv").query("level == 0")
    brier = rivals.groupby("model")["brier"].first().round(3)
    assert (brier["configuration"], brier["multiscale"]) == (0.121, 0.130)

    verdict = load_record(fresh.results / "oec/2011/scale_invariance.json")
    assert (verdict["verdict"], verdict["levels_verdict"]) == ("rejected", "confounded")
    nodes = pd.read_csv(fresh.results / "oec/2011/nodes.csv").query("level == 0")
    inside = nodes["degree_observed"].between(nodes["degree_low"], nodes["degree_high"])
    assert inside.mean() == pytest.approx(0.28, abs=0.03)
