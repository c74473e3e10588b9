from pathlib import Path
from typing import Any

from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.measures import measure


def main(chunk: Path, model: dict[str, Any], first: int, last: int, seed: int) -> None:
    measure(Flow.from_settings(**model), seed, range(first, last + 1)).save(chunk)
