"""What the paper says of world trade, checked on each real data set."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from netrenorm.paper.claims.record import Claim, Verdict
from netrenorm.paper.claims.trade_evidence import Evidence
from netrenorm.study.years import GLOBAL, gaps

PAPER_YEAR = 2011
_PAPER_COUNTS = {"nodes": 183, "links": 12_018}
_PAPER_DELTA = 3.6e-17
# Figure 4 shows levels of 183, 100 and 50 blocks.
_FEWEST_BLOCKS = 50
_LOCAL = {"degree": "degree", "knn": "neighbour degree", "clustering": "clustering"}
_NAMES = {"density": "density"} | _LOCAL
# The number of countries needs no model, and that of links only needs them to be undirected.
_ONLY_SENSITIVE_TO = {"trade_nodes": set(), "trade_links": {"directed"}}


class Outcome(NamedTuple):
    ours: str
    holds: bool | None
    label: Verdict | None = None


def trade_claims(datasets: Sequence[Evidence]) -> Iterator[Claim]:
    """A row for each claim and data set. With no data set, one untested row for each claim."""
    for name, statement, paper, criterion, check in _CLAIMS:
        if not datasets:
            yield Claim(name, statement, paper, "", criterion, "no real trade data", None)
        for data in datasets:
            ours, holds, label = _inapplicable(name, data) or check(data)
            yield Claim(name, statement, paper, ours, criterion, data.label, holds, label)


def _inapplicable(name: str, data: Evidence) -> Outcome | None:
    other = [
        f"`{key}: {str(value).lower() if isinstance(value, bool) else value}`"
        for key, value in data.departures.items()
        if key in _ONLY_SENSITIVE_TO.get(name, {key})
    ]
    reason = f"does not apply: with {', '.join(other)} this is not the paper's model"
    return Outcome(reason, None) if other else None


def _against_paper(data: Evidence, ours: str, ratio: float, equal: bool) -> Outcome:
    if data.year != PAPER_YEAR:
        return Outcome(f"needs {PAPER_YEAR}", None)
    if all(data.calibration[key] == count for key, count in _PAPER_COUNTS.items()):
        return Outcome(ours, equal)
    gap = f"{abs(ratio - 1):.1%} {'above' if ratio > 1 else 'below'}" if ratio != 1 else "equal to"
    return Outcome(f"{ours}, {gap} the paper's, from other data", equal, "not comparable")


def _count(key: str) -> Callable[[Evidence], Outcome]:
    def check(data: Evidence) -> Outcome:
        ours, stated = data.calibration[key], _PAPER_COUNTS[key]
        return _against_paper(data, f"{ours:,}", ours / stated, ours == stated)

    return check


def _delta(data: Evidence) -> Outcome:
    if not data.calibration["self_loops"]:
        return Outcome("does not apply: the paper's δ is fitted with self-loops", None)
    delta = data.calibration["delta"]
    equal = float(f"{delta:.1e}") == _PAPER_DELTA
    return _against_paper(data, f"{delta:.3e} km/USD²", delta / _PAPER_DELTA, equal)


def _global_agreement(data: Evidence) -> Outcome:
    close = {name: int((gaps(data.levels, name) <= 0.05).sum()) for name in GLOBAL}
    ours = "; ".join(
        f"{_NAMES[name]}: {count} of {len(data.levels)} levels agree, "
        f"largest gap {gaps(data.levels, name).max():.3f}"
        for name, count in close.items()
    )
    return Outcome(ours, min(close.values()) >= 0.8 * len(data.levels))


def _constancy(data: Evidence) -> Outcome:
    observed = {_NAMES[name]: data.levels[f"{name}_observed"] for name in GLOBAL}
    ours = "; ".join(f"{name}: {v.min():.2f} to {v.max():.2f}" for name, v in observed.items())
    return Outcome(ours, all(values.max() - values.min() <= 0.15 for values in observed.values()))


def _local_agreement(data: Evidence) -> Outcome:
    nodes = data.nodes[data.nodes.groupby("level")["level"].transform("size") >= _FEWEST_BLOCKS]
    if nodes.empty:
        return Outcome(f"needs {_FEWEST_BLOCKS} countries", None)
    parts, trend, banded = [], True, True
    for name, words in _LOCAL.items():
        rows = nodes.dropna(subset=[f"{name}_observed", f"{name}_expected"])
        observed, level = rows[f"{name}_observed"], rows["level"]
        error = ((observed - rows[f"{name}_expected"]) ** 2).groupby(level).mean()
        explained = 1 - error / observed.groupby(level).var(ddof=0)
        inside = observed.between(rows[f"{name}_low"], rows[f"{name}_high"])
        agree = bool(inside.mean() >= 0.9)
        parts.append(
            f"{words}: {explained.min():.0%} to {explained.max():.0%} of the variance explained, "
            f"{'and' if agree else 'but only'} {inside[level == level.min()].mean():.0%} "
            f"of countries ({inside.mean():.0%} over all these levels) in their 95% bands"
        )
        trend &= bool(np.all(explained > 0))
        banded &= agree
    label: Verdict | None = "partly holds" if trend and not banded else None
    return Outcome("; ".join(parts), trend and banded, label)


def _scale_invariance(data: Evidence) -> Outcome:
    holds = {"consistent": True, "rejected": False}
    return Outcome(data.flatness["answer"], holds.get(data.flatness["verdict"]))


def _no_worse(table: pd.DataFrame, key: str, reference: int, kind: str) -> Outcome:
    if len(table) < 2 or reference not in table[key].to_numpy():
        return Outcome(f"needs other {kind}s", None)
    errors = table.set_index(key)[[f"{name}_error" for name in GLOBAL]]
    excess = (errors.drop(index=reference) - errors.loc[reference]).max(axis=1)
    similar = int((excess <= 0.02).sum())
    ours = f"{similar} of {len(excess)} other {kind}s agree; "
    ours += f"the largest excess error is {excess.max():.3f}, for {kind} {excess.idxmax()}"
    return Outcome(ours, similar == len(excess))


_SAME_DATA = "Comparable only on the paper's own data, known by its 183 countries and 12,018 links."
_NO_WORSE = "Averaged over the levels, no global property's absolute error exceeds"

_CLAIMS: list[tuple[str, str, str, str, Callable[[Evidence], Outcome]]] = [
    (
        "trade_nodes",
        "The 2011 trade network has 183 countries.",
        "183",
        _SAME_DATA,
        _count("nodes"),
    ),
    (
        "trade_links",
        "The 2011 trade network has 12,018 links.",
        "12,018",
        _SAME_DATA,
        _count("links"),
    ),
    (
        "trade_delta",
        "Matching the link count of 2011 gives δ = 3.6e-17.",
        "3.6e-17",
        f"{_SAME_DATA} There, ours must round to the paper's two digits.",
        _delta,
    ),
    (
        "global_agreement",
        "One δ predicts density, rescaled neighbour degree and clustering across the levels.",
        "agreement over a wide range of levels",
        "Each is within 0.05 of its expected value at 80% of the levels or more.",
        _global_agreement,
    ),
    (
        "global_constancy",
        "The observed global properties change little with the level.",
        "roughly constant",
        "Each spans at most 0.15 over all the levels.",
        _constancy,
    ),
    (
        "local_agreement",
        "One δ predicts each block's degree, neighbour degree and clustering.",
        "agreement node by node, at all levels",
        f"Over the levels of {_FEWEST_BLOCKS} blocks or more, the range that the paper shows. "
        "The trend holds if at each level the model's squared error is less than that of the "
        "observed mean, so that the variance explained is above 0. The single blocks agree if "
        "90% of the values lie in their 95% bands. The trend alone is `partly holds`.",
        _local_agreement,
    ),
    (
        "trade_scale_invariance",
        "Trade is scale-invariant: the model with GDP and distances describes it at every level.",
        "scale-invariant, judged from the figures",
        "The bootstrap test of scale_invariance.json does not reject the model at 5%. A rejection "
        "is of this model with this fitness, and does not show that no invariant model fits.",
        _scale_invariance,
    ),
    (
        "other_years",
        "Other years give similar results.",
        "asserted, not shown",
        f"{_NO_WORSE} the reference year's by over 0.02, in any other year.",
        lambda data: _no_worse(data.years, "year", data.year, "year"),
    ),
    (
        "other_calibration_levels",
        "Calibrating δ at any other level gives similar results.",
        "asserted, not shown",
        f"{_NO_WORSE} that with level 0's δ by over 0.02, with the δ of any other level.",
        lambda data: _no_worse(data.recalibrated, "calibrated_at", 0, "level"),
    ),
]
