"""The held-out scores as a page shows them: every model of one network, or one row for it."""

import math
from typing import Any

import pandas as pd

from netrenorm.report.results import Results
from netrenorm.study.held_out.titles import TITLES


def model_rows(results: Results) -> list[dict[str, Any]]:
    """From the best to the worst, as text."""
    if "models.csv" not in results:
        return []
    table = results.table("models.csv").sort_values("brier_skill", ascending=False)
    return [
        row
        | {
            "title": _title(row),
            "skill": _skill(row["brier_skill"], row["brier_skill_error"]),
            "bits": _number(row["bits_per_link"]),
            "precision": _number(row["average_precision"]),
        }
        for row in table.to_dict("records")
    ]


def comparison_row(results: Results) -> dict[str, str]:
    """An entry's skill, its best model, and its coarsest level that has a score."""
    found = dict.fromkeys(["skill", "best", "level", "carried", "refitted"], "–")
    if not (rows := model_rows(results)):
        return found
    found["skill"] = next(row["skill"] for row in rows if row["configured"])
    if pd.notna(rows[0]["brier_skill"]):
        found["best"] = f"{_title(rows[0])}: {_skill(rows[0]['brier_skill'])}"
    levels = results.table("carried.csv").query("level > 0").dropna(subset="skill_carried")
    for row in levels.tail(1).to_dict("records"):
        found["level"] = f"{row['blocks']:,}"
        found |= {fit: _skill(row[f"skill_{fit}"]) for fit in ("carried", "refitted")}
    return found


def _title(row: Any) -> str:
    return TITLES[row["model"]].capitalize()


def _skill(skill: float, error: float = math.nan) -> str:
    """
    >>> _skill(0.3456, 0.012), _skill(-0.0001), _skill(-0.2), _skill(math.nan)
    ('34.6 ± 1.2%', '0.0%', '−20.0%', '–')
    """
    if pd.isna(skill):
        return "–"
    spread = "" if pd.isna(error) else f" ± {100 * error:.1f}"
    return f"{100 * skill:z.1f}{spread}%".replace("-", "−")


def _number(value: float) -> str:
    return "–" if pd.isna(value) else "∞" if math.isinf(value) else f"{value:,.2f}"
