"""Print a table of docs/verdict.md."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from numpy.random import Generator
from scipy.stats import binomtest

from benchmarks.power import communities, detected, from_points, others, own, two_sides
from netrenorm.records.seeds import generator
from netrenorm.study.verdict.check import ScaleInvarianceResult, check_scale_invariance
from netrenorm.study.verdict.goodness_of_fit import HIDDEN, GoodnessOfFit
from netrenorm.study.verdict.monte_carlo import SIGNIFICANCE

Outcome = TypeVar("Outcome")
Test = Callable[[Generator, int | None], Outcome]


def trials(name: str, test: Test[Outcome], count: int, draws: int | None) -> list[Outcome]:
    return [test(generator(0, name, trial), draws) for trial in range(count)]


def check(
    case: own.Case, rng: Generator, draws: int | None, **changes: Any
) -> ScaleInvarianceResult:
    return check_scale_invariance(**case(rng) | changes, draws=draws, rng=rng)


def summary(result: ScaleInvarianceResult | GoodnessOfFit) -> tuple[str, bool]:
    """The verdict, and whether the test for hidden groups rejects."""
    if isinstance(result, GoodnessOfFit):
        return result.verdict(), result.verdict(HIDDEN) == "rejected"
    return result.verdict, result.hidden_groups_pvalue <= SIGNIFICANCE


TESTS: dict[str, Test[ScaleInvarianceResult | GoodnessOfFit]] = {
    **{name: partial(check, case) for name, case in own.CASES.items()},
    "points": from_points.checked,
    "points, fitted degrees and γ": partial(
        from_points.checked, exponent=2, fit="degrees", distance_exponent="fit"
    ),
    "communities": communities.tested,
    "communities, fitted degrees": partial(communities.tested, fit="degrees"),
    "mixing on groups": partial(communities.tested, mixing=True),
    "mixing on groups, fitted degrees": partial(communities.tested, mixing=True, fit="degrees"),
    "learned levels, distances": partial(check, detected.learned),
    "learned levels, distances, fitted degrees": partial(check, detected.learned, fitness=None),
}


def share(hits: list[bool]) -> str:
    """With its exact 95% interval."""
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits) / len(hits):.1%} ({100 * low:.1f}–{100 * high:.1f})"


def level(count: int, draws: int | None, only: str) -> None:
    print("| The model's own graphs | Graphs | Rejected (95% interval) | Hidden | Uninformative |")
    print("| --- | --- | --- | --- | --- |")

    def row(name: str, found: list[tuple[str, bool]]) -> None:
        verdicts, hidden = zip(*found, strict=True)
        rejected = share([verdict == "rejected" for verdict in verdicts])
        cells = name, f"{len(found):,}", rejected, sum(hidden), verdicts.count("uninformative")
        print(f"| {' | '.join(map(str, cells))} |", flush=True)

    pooled = []
    for name, test in TESTS.items():
        if only in name:
            graphs = -(-count // 5) if "10,000" in name else count
            found = [summary(result) for result in trials(name, test, graphs, draws)]
            pooled += found
            row(name, found)
    row("**All**", pooled)
    if only in (name := "Not valid: Louvain groups of the same graph"):
        found = [*map(summary, trials(name, partial(check, detected.louvain), count, draws))]
        row(name, found)


def power(count: int, draws: int | None, only: str) -> None:
    print(
        f"| Rejected, of {count} | Given fitness | Of these, at the levels alone | Fitted fitness |"
    )
    print("| --- | --- | --- | --- |")
    for name, case in others.CASES.items():
        if only in name:
            given = trials(name, partial(check, case), count, draws)
            fitted = trials(name, partial(check, case, fitness=None), count, draws)
            cells = [
                share([result.verdict == "rejected" for result in given]),
                sum(result.levels_verdict == "rejected" for result in given),
                share([result.verdict == "rejected" for result in fitted]),
            ]
            print(f"| {name} | {' | '.join(map(str, cells))} |", flush=True)


def sides(count: int, draws: int | None, only: str) -> None:
    print(f"| Two sides | Rejected, of {count} | By shared neighbours |\n| --- | --- | --- |")
    for name, test in two_sides.CASES.items():
        if only in name:
            found = trials(name, test, count, draws)
            off = [{one.statistic for one in result.findings if one.off} for result in found]
            shared = sum("shared_neighbours" in names for names in off)
            print(f"| {name} | {share([*map(bool, off)])} | {shared} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.power", description=__doc__)
    parser.add_argument("table", choices=["level", "power", "sides"])
    parser.add_argument("--graphs", type=int, default=200, help="graphs a row; a fifth if large")
    parser.add_argument("--draws", type=int, help="the cap on draws (default: the test's own)")
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    options = parser.parse_args()
    tables = {"level": level, "power": power, "sides": sides}
    tables[options.table](options.graphs, options.draws, options.only)


if __name__ == "__main__":
    main()
