"""Draw δ and the model's errors against the year."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.records.json_files import load_record
from netrenorm.report.figures.style import save_figures, use_style
from netrenorm.report.figures.years import years
from netrenorm.report.results import Results


def main(
    tables: list[Path], figures: list[Path], vocabulary: str, credit: str, style: dict[str, Any]
) -> None:
    use_style(style)
    results = Results(tables, vocabulary)
    table = results.table("years.csv")
    fits = [load_record(file) for file in tables if file.name == "calibration.json"]
    # Exponents that are fitted anew each year change δ's unit with them.
    labels = {results.plain_words.of(fit).delta for fit in fits}
    label = labels.pop() if len(labels) == 1 else "δ (its unit varies by year)"
    save_figures({"years": lambda: years(table, label)}, figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
