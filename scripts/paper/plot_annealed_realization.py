from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.report.figures import annealed
from netrenorm.report.figures.annealed_degrees import degree_distribution, degree_vs_fitness
from netrenorm.report.figures.style import save_figure, use_style


def main(
    parameters: Path,
    tables: list[Path],
    binned: Path,
    bands: Path,
    figures: list[Path],
    style: dict[str, Any],
) -> None:
    use_style(style)
    model = load_record(parameters)
    words = "α = {alpha:g}, N₀ = {nodes:,}, b = {branching}, γ₀ = {gamma:g}, δ = {delta:.3g}"
    means, spread = (t[t["alpha"] == model["alpha"]] for t in map(load_table, (binned, bands)))
    with_ensemble = {
        "degree_vs_fitness": lambda table: degree_vs_fitness(table, means),
        "degree_distribution": lambda table: degree_distribution(table, spread),
    }
    for table in tables:
        draw = with_ensemble.get(table.stem) or getattr(annealed, table.stem)
        kind = "Theory" if table.stem == "cutoff_factors" else "Simulated"
        save_figure(
            draw(load_table(table)),
            [path for path in figures if path.stem == table.stem],
            credit=f"{kind}: {words.format(**model)}",
        )
