"""Print a table of docs/verdict.md."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from numpy.random import Generator
from scipy.stats import binomtest

from benchmarks.power import communities, others, own
from netrenorm.records.seeds import generator
from netrenorm.study.verdict.check import ScaleInvarianceResult, check_scale_invariance

Outcome = TypeVar("Outcome")
Test = Callable[[Generator, int | None], Outcome]


def trials(name: str, test: Test[Outcome], count: int, draws: int | None) -> list[Outcome]:
    return [test(generator(0, name, trial), draws) for trial in range(count)]


def check(
    case: own.Case, rng: Generator, draws: int | None, **changes: Any
) -> ScaleInvarianceResult:
    return check_scale_invariance(**case(rng) | changes, draws=draws, rng=rng)


def verdict_on(case: own.Case, rng: Generator, draws: int | None) -> str:
    return check(case, rng, draws).verdict


TESTS: dict[str, Test[str]] = {
    **{name: partial(verdict_on, case) for name, case in own.CASES.items()},
    "communities": communities.verdict,
    "communities, fitted degrees": partial(communities.verdict, fit="degrees"),
}


def share(hits: list[bool]) -> str:
    """With its exact 95% interval."""
    low, high = binomtest(sum(hits), len(hits)).proportion_ci()
    return f"{sum(hits) / len(hits):.1%} ({100 * low:.1f}–{100 * high:.1f})"


def level(count: int, draws: int | None, only: str) -> None:
    print(
        "| The model's own graphs | Rejected (95% interval) | Uninformative |\n| --- | --- | --- |"
    )
    pooled = []
    for name, test in TESTS.items():
        if only in name:
            verdicts = trials(name, test, count, draws)
            rejected = [verdict == "rejected" for verdict in verdicts]
            pooled += rejected
            print(
                f"| {name} | {share(rejected)} | {verdicts.count('uninformative') / count:.0%} |",
                flush=True,
            )
    print(f"| all {len(pooled):,} graphs | {share(pooled)} | |")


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
                sum(result.verdict == "rejected" for result in given),
                sum(result.levels_verdict == "rejected" for result in given),
                sum(result.verdict == "rejected" for result in fitted),
            ]
            print(f"| {name} | {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.power", description=__doc__)
    parser.add_argument("table", choices=["level", "power"])
    parser.add_argument("--graphs", type=int, default=200, help="graphs for each row")
    parser.add_argument("--draws", type=int, help="the cap on draws (default: the test's own)")
    parser.add_argument("--only", default="", help="only the rows whose name holds this text")
    options = parser.parse_args()
    {"level": level, "power": power}[options.table](options.graphs, options.draws, options.only)


if __name__ == "__main__":
    main()
