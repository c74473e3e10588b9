from pathlib import Path
from typing import Any

from netrenorm.records.csv_files import load_table
from netrenorm.report.figures.annealed import clustering_vs_density, degree_exponent
from netrenorm.report.figures.style import save_figure, use_style


def main(
    means: Path,
    degrees: Path,
    clustering_figure: list[Path],
    exponent_figure: list[Path],
    alpha: float,
    style: dict[str, Any],
) -> None:
    use_style(style)
    table = load_table(means)
    table = table[table["alpha"] == alpha]
    start = table.set_index("level").loc[0]
    count = int(start["realizations"])
    size = f"{count:,} realization{'s' * (count > 1)}, N₀ = {start['nodes']:,.0f}"
    levels = f"levels {table['level'].min()} to {table['level'].max()}".replace("-", "−")
    save_figure(
        clustering_vs_density(table),
        clustering_figure,
        credit=f"Simulated: {size}, α = {alpha:g}, {levels}",
    )
    save_figure(
        degree_exponent(load_table(degrees)), exponent_figure, credit=f"Simulated: {size}, level 0"
    )
