from pathlib import Path
from typing import Any

from netrenorm.figures import annealed
from netrenorm.figures.style import save_figure, use_style
from netrenorm.storage import load_record
from netrenorm.tables import load_table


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
