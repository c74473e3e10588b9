"""What the paper says of world trade, checked on each real data set."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.paper.claims.record import Claim
from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.study.years import GLOBAL, gaps

PAPER_YEAR = 2011

# What we found, and whether the claim holds. None where the data set cannot tell.
Finding = tuple[str, bool | None]


@dataclass(frozen=True)
class Evidence:
    """The results for one year of a data set, and its table of all years."""

    name: str
    year: int
    calibration: dict[str, Any]
    flatness: dict[str, Any]
    levels: pd.DataFrame
    nodes: pd.DataFrame
    recalibrated: pd.DataFrame
    years: pd.DataFrame

    @classmethod
    def load(cls, folder: Path) -> "Evidence":
        return cls(
            folder.parent.name,
            int(folder.name),
            load_record(folder / "calibration.json"),
            load_record(folder / "scale_invariance.json"),
            load_table(folder / "levels.csv"),
            load_table(folder / "nodes.csv"),
            load_table(folder / "recalibrated.csv"),
            load_table(folder.parent / "years.csv"),
        )


def trade_claims(datasets: Sequence[Evidence]) -> Iterator[Claim]:
    """A row for each claim and data set. With no data set, one untested row for each claim."""
    for name, statement, paper, criterion, check in _CLAIMS:
        if not datasets:
            yield Claim(name, statement, paper, "", criterion, "no real trade data", None)
        for data in datasets:
            ours, holds = check(data)
            if data.calibration["distance_exponent"] != 1:
                ours, holds = "needs the paper's f(d) = 1/d", None
            yield Claim(name, statement, paper, ours, criterion, f"{data.name}/{data.year}", holds)


def _count(key: str, stated: int) -> Callable[[Evidence], Finding]:
    def check(data: Evidence) -> Finding:
        if data.year != PAPER_YEAR:
            return f"needs {PAPER_YEAR}", None
        return f"{data.calibration[key]:,}", data.calibration[key] == stated

    return check


def _delta(data: Evidence) -> Finding:
    fit = data.calibration
    if data.year != PAPER_YEAR or fit["fit"] != "links" or not fit["self_loops"]:
        return f"needs {PAPER_YEAR}, and the link-count fit with self-loops", None
    return f"{fit['delta']:.3e} km/USD²", f"{fit['delta']:.1e}" == "3.6e-17"


def _global_agreement(data: Evidence) -> Finding:
    close = {name: int((gaps(data.levels, name) <= 0.05).sum()) for name in GLOBAL}
    ours = "; ".join(
        f"{name}: {count} of {len(data.levels)} levels, at most {gaps(data.levels, name).max():.3f}"
        for name, count in close.items()
    )
    return ours, min(close.values()) >= 0.8 * len(data.levels)


def _constancy(data: Evidence) -> Finding:
    observed = {name: data.levels[f"{name}_observed"] for name in GLOBAL}
    ours = "; ".join(f"{name}: {v.min():.2f} to {v.max():.2f}" for name, v in observed.items())
    return ours, all(values.max() - values.min() <= 0.15 for values in observed.values())


def _local_agreement(data: Evidence) -> Finding:
    levels = [level for _, level in data.nodes.groupby("level") if len(level) >= 50]
    if not levels:
        return "needs 50 countries", None
    lowest = {
        name: pd.Series(
            level[f"{name}_observed"].corr(level[f"{name}_expected"]) for level in levels
        ).min(skipna=False)
        for name in ("degree", "knn", "clustering")
    }
    ours = "lowest correlation: " + ", ".join(f"{name} {r:.2f}" for name, r in lowest.items())
    return ours, all(r >= 0.8 for r in lowest.values())


def _flat(data: Evidence) -> Finding:
    return data.flatness["answer"], data.flatness["flat"]


def _no_worse(table: pd.DataFrame, key: str, reference: int, kind: str) -> Finding:
    errors = table.set_index(key)[[f"{name}_error" for name in GLOBAL]]
    if len(errors) < 2 or reference not in errors.index:
        return f"needs other {kind}", None
    excess = (errors.drop(index=reference) - errors.loc[reference]).max(axis=1)
    similar = int((excess <= 0.02).sum())
    worst = f"the largest excess is {excess.max():.3f}, at {excess.idxmax()}"
    return f"similar for {similar} of {len(excess)} other {kind}; {worst}", similar == len(excess)


_NO_WORSE = "Averaged over the levels, no global property's absolute error exceeds"

_CLAIMS: list[tuple[str, str, str, str, Callable[[Evidence], Finding]]] = [
    (
        "trade_nodes",
        "The 2011 trade network has 183 countries.",
        "183",
        "The counts are equal.",
        _count("nodes", 183),
    ),
    (
        "trade_links",
        "The 2011 trade network has 12,018 links.",
        "12,018",
        "The counts are equal.",
        _count("links", 12_018),
    ),
    (
        "trade_delta",
        "Matching the link count of 2011 gives δ = 3.6e-17.",
        "3.6e-17",
        "Ours rounds to the paper's two digits.",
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
        "agreement at all levels",
        "Observed and expected values correlate at 0.8 or more at each level of 50 blocks or more.",
        _local_agreement,
    ),
    (
        "trade_scale_invariance",
        "The trade network is scale-invariant, in the strict sense that all levels share one δ.",
        "scale-invariant (no formal test)",
        "No level's δ, fitted without self-loops, differs from level 0's at 5% over all levels.",
        _flat,
    ),
    (
        "other_years",
        "Other years give similar results.",
        "asserted, not shown",
        f"{_NO_WORSE} the reference year's by over 0.02, in any other year.",
        lambda data: _no_worse(data.years, "year", data.year, "years"),
    ),
    (
        "other_calibration_levels",
        "Calibrating δ at any other level gives similar results.",
        "asserted, not shown",
        f"{_NO_WORSE} that with level 0's δ by over 0.02, with the δ of any other level.",
        lambda data: _no_worse(data.recalibrated, "calibrated_at", 0, "levels"),
    ),
]
