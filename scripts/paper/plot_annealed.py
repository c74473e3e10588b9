from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.report.figures import annealed
from netrenorm.report.figures.annealed_degrees import degree_distribution, degree_vs_fitness
from netrenorm.report.figures.style import save_figure, save_figures, use_style


def main(
    parameters: Path,
    tables: list[Path],
    binned: Path,
    bands: Path,
    means: Path,
    degrees: Path,
    figures: list[Path],
    style: dict[str, Any],
) -> None:
    use_style(style)
    model = load_record(parameters)
    words = "α = {alpha:g}, N₀ = {nodes:,}, b = {branching}, γ₀ = {gamma:g}, δ = {delta:.3g}"
    points, spread = (t[t["alpha"] == model["alpha"]] for t in map(load_table, (binned, bands)))
    with_ensemble = {
        "degree_vs_fitness": lambda table: degree_vs_fitness(table, points),
        "degree_distribution": lambda table: degree_distribution(table, spread),
    }
    for table in tables:
        draw = with_ensemble.get(table.stem) or getattr(annealed, table.stem)
        kind = "Theory" if table.stem == "cutoff_factors" else "Simulated"
        credit = f"{kind}: {words.format(**model)}"
        save_figure(draw(load_table(table)), [f for f in figures if f.stem == table.stem], credit)

    flow = load_table(means)
    flow = flow[flow["alpha"] == model["alpha"]]
    count = int(flow["realizations"].max())
    size = f"Simulated: {count:,} realization{'s' * (count > 1)}, N₀ = {model['nodes']:,}"
    levels = f"levels {flow['level'].min()} to {flow['level'].max()}".replace("-", "−")
    clustering = {"clustering_vs_density": lambda: annealed.clustering_vs_density(flow)}
    save_figures(clustering, figures, f"{size}, α = {model['alpha']:g}, {levels}")
    exponent = {"degree_exponent": lambda: annealed.degree_exponent(load_table(degrees))}
    save_figures(exponent, figures, f"{size}, level 0")


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
