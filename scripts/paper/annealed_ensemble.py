from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.realization_summaries import measure
from netrenorm.records.progress import progress


def main(chunk: Path, model: dict[str, Any], first: int, last: int, seed: int) -> None:
    realizations = progress(range(first, last + 1), "Drawing realizations")
    measure(Flow.from_settings(**model), seed, realizations).save(chunk)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
