from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.report.figures import annealed
from netrenorm.report.figures.style import save_figure, use_style


def main(parameters: Path, tables: list[Path], figures: list[Path], style: dict[str, Any]) -> None:
    use_style(style)
    model = "α = {alpha:g}, N₀ = {nodes:,}, b = {branching}, γ₀ = {gamma:g}, δ = {delta:.3g}"
    for table in tables:
        kind = "Theory" if table.stem == "cutoff_factors" else "Simulated"
        save_figure(
            getattr(annealed, table.stem)(load_table(table)),
            [path for path in figures if path.stem == table.stem],
            credit=f"{kind}: {model.format(**load_record(parameters))}",
        )
