"""Each criterion can give either verdict, on made-up results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from netrenorm.paper.claims.record import claims_table
from netrenorm.paper.claims.trade import Evidence, trade_claims

FIT = {"nodes": 183, "links": 12_018, "delta": 3.64e-17}
FIT |= {"fit": "links", "self_loops": True, "distance_exponent": 1}


def compared(names, observed, expected):
    sides = {"observed": observed, "expected": expected}
    return pd.DataFrame({f"{n}_{side}": v for n in names for side, v in sides.items()})


def levels(observed, expected):
    return compared(["density", "knn", "clustering"], observed, expected)


def nodes(expected):
    return compared(["degree", "knn", "clustering"], np.arange(50.0), expected).assign(level=0)


def errors(key, places, knn):
    return pd.DataFrame({key: places, "density_error": 0, "knn_error": knn, "clustering_error": 0})


AGREEING = Evidence(
    name="made_up",
    year=2011,
    calibration=FIT,
    flatness={"flat": True, "answer": "flat"},
    levels=levels([0.7] * 5, [0.74] * 4 + [0.9]),
    nodes=nodes(np.arange(50.0) ** 2),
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
        ({"calibration": FIT | {"nodes": 184}}, "trade_nodes"),
        ({"calibration": FIT | {"links": 12_019}}, "trade_links"),
        ({"calibration": FIT | {"delta": 3.66e-17}}, "trade_delta"),
        ({"levels": levels([0.7] * 5, [0.74] * 3 + [0.76] * 2)}, "global_agreement"),
        ({"levels": levels([0.7, 0.9], [0.7, 0.9])}, "global_constancy"),
        ({"nodes": nodes(np.arange(50.0) % 7)}, "local_agreement"),
        ({"flatness": {"flat": False, "answer": "steep"}}, "trade_scale_invariance"),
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
