"""Each criterion can give either verdict, on made-up results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netrenorm.paper.claims.record import claims_table
from netrenorm.paper.claims.trade import trade_claims
from netrenorm.paper.claims.trade_evidence import Evidence

FIT = {"nodes": 183, "links": 12_018, "delta": 3.64e-17}
FIT |= {"fit": "links", "self_loops": True, "distance_exponent": 1}


def compared(names, observed, expected):
    sides = {"observed": observed, "expected": expected}
    return pd.DataFrame({f"{n}_{side}": v for n in names for side, v in sides.items()})


def levels(observed, expected):
    return compared(["density", "knn", "clustering"], observed, expected)


def nodes(expected, reach=1):
    names = ["degree", "knn", "clustering"]
    table = compared(names, np.arange(50.0), expected).assign(level=0)
    for name in names:
        table[f"{name}_low"], table[f"{name}_high"] = expected - reach, expected + reach
    return table


def errors(key, places, knn):
    return pd.DataFrame({key: places, "density_error": 0, "knn_error": knn, "clustering_error": 0})


AGREEING = Evidence(
    name="made_up",
    year=2011,
    calibration=FIT,
    flatness={"verdict": "consistent", "answer": "flat"},
    levels=levels([0.7] * 5, [0.74] * 4 + [0.9]),
    nodes=nodes(np.arange(50.0) + 0.5),
    recalibrated=errors("calibrated_at", [0, 1], [0.03, 0.049]),
    years=errors("year", [2010, 2011], [0.049, 0.03]),
)


def verdicts(*datasets):
    return claims_table(trade_claims(datasets)).set_index("id")["verdict"]


def test_without_real_data_no_claim_is_tested():
    assert set(verdicts()) == {"not tested"}
    assert list(verdicts().index) == list(verdicts(AGREEING).index)


@pytest.mark.parametrize(
    ("change", "differing"),
    [
        ({}, None),
        ({"calibration": FIT | {"delta": 3.66e-17}}, "trade_delta"),
        ({"levels": levels([0.7] * 5, [0.74] * 3 + [0.76] * 2)}, "global_agreement"),
        ({"levels": levels([0.7, 0.9], [0.7, 0.9])}, "global_constancy"),
        ({"nodes": nodes(np.arange(50.0) % 7)}, "local_agreement"),
        ({"flatness": {"verdict": "rejected", "answer": "steep"}}, "trade_scale_invariance"),
        ({"years": errors("year", [2010, 2011], [0.051, 0.03])}, "other_years"),
        ({"recalibrated": errors("calibrated_at", [0, 1], [0, 0.03])}, "other_calibration_levels"),
    ],
)
def test_a_claim_differs_only_past_its_own_criterion(change, differing):
    found = verdicts(replace(AGREEING, **change))
    assert found[found != "holds"].to_dict() == ({differing: "differs"} if differing else {})


def test_another_year_alone_tests_neither_the_counts_nor_other_years():
    found = verdicts(replace(AGREEING, year=2010, years=AGREEING.years[:1]))
    untested = {"trade_nodes", "trade_links", "trade_delta", "other_years"}
    assert set(found[found == "not tested"].index) == untested


@pytest.mark.parametrize(
    ("change", "gap"), [({"nodes": 184}, "184, 0.5% above"), ({"links": 11_000}, "8.5% below")]
)
def test_counts_from_other_data_are_not_comparable_and_give_their_gap(change, gap):
    table = claims_table(trade_claims([replace(AGREEING, calibration=FIT | change)]))
    others = table[table["verdict"] != "holds"]
    assert list(others["id"]) == ["trade_nodes", "trade_links", "trade_delta"]
    assert set(others["verdict"]) == {"not comparable"}
    assert others["ours"].str.contains(gap).sum() == 1


def test_a_right_trend_with_values_outside_their_bands_partly_holds():
    expected = np.arange(50.0) + np.where(np.arange(50) < 14, 0, 3)
    table = claims_table(trade_claims([replace(AGREEING, nodes=nodes(expected))])).set_index("id")
    assert table.loc["local_agreement", "verdict"] == "partly holds"
    assert "only 28% of countries" in table.loc["local_agreement", "ours"]


def test_a_test_without_power_does_not_confirm_scale_invariance():
    found = verdicts(replace(AGREEING, flatness={"verdict": "uninformative", "answer": ""}))
    assert found["trade_scale_invariance"] == "not tested"


@pytest.mark.parametrize(
    ("change", "tested"),
    [
        ({"calibration": FIT | {"directed": True}}, {"trade_nodes"}),
        ({"calibration": FIT | {"fit": "degrees"}}, {"trade_nodes", "trade_links"}),
        ({"calibration": FIT | {"distance_exponent": 0}}, {"trade_nodes", "trade_links"}),
        ({"settings": {"fitness_exponent": "fit"}}, {"trade_nodes", "trade_links"}),
        ({"settings": {"communities": 4}}, {"trade_nodes", "trade_links"}),
        ({"settings": {"ultrametric": True}}, {"trade_nodes", "trade_links"}),
    ],
)
def test_another_model_than_the_papers_is_not_held_against_it(change, tested):
    table = claims_table(trade_claims([replace(AGREEING, **change)]))
    untested = table["verdict"] == "not tested"
    assert set(table["id"][~untested]) == tested
    assert table["ours"][untested].str.startswith("does not apply").all()


def test_without_self_loops_only_the_papers_delta_does_not_apply():
    data = replace(AGREEING, calibration=FIT | {"self_loops": False, "weighted": True})
    table = claims_table(trade_claims([data]))
    assert list(table["id"][table["verdict"] != "holds"]) == ["trade_delta"]
    assert set(table["data"]) == {"made_up/2011, without self-loops"}
