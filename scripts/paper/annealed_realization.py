import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.graphs import to_edges
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.tables import figure_tables
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.npz_files import save_arrays


def main(files: list[Path], models: list[dict[str, Any]], levels: list[int], seed: int) -> None:
    for model in models:
        own = {file.name: file for file in files if file.parent.name == f"alpha_{model['alpha']}"}
        write_realization(Flow.from_settings(**model), levels, seed, own)


def write_realization(flow: Flow, levels: list[int], seed: int, files: dict[str, Path]) -> None:
    flow.require(levels)
    drawn = {one.level: one for one in flow.realize(seed, realization=0)}
    if not drawn[0].graph.nnz:
        logging.getLogger("netrenorm").warning(
            "The annealed realization that the figures show has no links, at α = %s. "
            "Raise `annealed.nodes` or `annealed.density`, or change `seed`.",
            flow.alpha,
        )

    arrays: dict[str, Any] = {"levels": flow.levels}
    for level in flow.levels:
        arrays[f"fitness_{level}"] = drawn[level].fitness
        arrays[f"gamma_{level}"] = flow.gammas(level)
        arrays[f"edges_{level}"] = to_edges(drawn[level].graph)
    save_arrays(files.pop("realization.npz"), arrays, compress=True)
    save_record(files.pop("parameters.json"), {"simulated": True, "seed": seed, **asdict(flow)})

    numbers = figure_tables(flow, [drawn[level] for level in levels])
    for path in files.values():
        save_table(path, numbers[path.stem])


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
