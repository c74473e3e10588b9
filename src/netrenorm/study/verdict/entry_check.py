"""The test of an entry's model, as its keys and its seed settle it."""

from collections.abc import Mapping, Sequence
from typing import Any

from netrenorm.records.network import Network
from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit, goodness_of_fit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis


def check_entry(
    network: Network,
    calibration: Mapping[str, Any],
    cuts: Sequence[Cut],
    kind: str,
    *,
    draws: int | str,
    entry: str,
    length_unit: str,
    identity: Sequence[Any],
) -> tuple[GoodnessOfFit, NullHypothesis]:
    estimator = Estimator.of(network, calibration, self_loops=False)
    rng, most = generator(*identity, "verdict"), None if isinstance(draws, str) else draws
    tested = goodness_of_fit(estimator, cuts, rng, most, kind == "learned")
    return tested, NullHypothesis(estimator, cuts, kind, entry, length_unit)
