"""Take one more year of a sweep from its network to its tables, in a single job."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.network import Network
from netrenorm.study.one_pass import OnePass


def main(
    network: Path, files: list[Path], graphs: Path, settings: dict[str, Any], **entry: Any
) -> None:
    steps = OnePass(Network.load(network), settings, **entry, is_trade=True)
    for name, write in steps.writers().items():
        if (path := network.parent / name) in (*files, graphs):
            write(path)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
