"""Draw the skill on hidden pairs at each level, carried from the nodes and refitted."""

from pathlib import Path
from typing import Any

from netrenorm_planning.step import run

from netrenorm.report.figures.skill_by_level import skill_by_level
from netrenorm.report.figures.style import save_figure, use_style
from netrenorm.study.held_out.stored_scores import load_scores


def main(scores: Path, figures: list[Path], credit: str, style: dict[str, Any]) -> None:
    use_style(style)
    save_figure(skill_by_level(load_scores(scores)), figures, credit)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
