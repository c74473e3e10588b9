"""The front page: each entry's answer, the paper's figures in order, and its claims."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from netrenorm.paper.claims.record import COLUMNS, VERDICTS
from netrenorm.records.csv_files import load_table
from netrenorm.report.page.findings import answer, facts
from netrenorm.report.page.markup import render, shown_figure
from netrenorm.report.results import Results


def front_page(
    claims: Path,
    files: Sequence[Path],
    entries: Sequence[Mapping[str, Any]],
    paper_figures: Sequence[Mapping[str, Any]],
    more_files: Sequence[str],
    skipped: Sequence[str],
    formats: Sequence[str],
    captions: Mapping[str, str],
) -> str:
    """Paths other than `claims` and `files` start at results/, and a figure's has no suffix."""
    folder = claims.parent

    def summary(entry: Mapping[str, Any]) -> dict[str, Any]:
        home = folder / entry["name"] / entry["headline"]
        results = Results([file for file in files if file.parent == home], entry["vocabulary"])
        return {**entry, "answer": answer(results), "facts": facts(results)}

    rows = load_table(claims, COLUMNS).to_dict("records")
    counts = Counter(row["verdict"] for row in rows)
    return render(
        "front.html",
        # Users' own data comes before the simulated example.
        entries=[summary(entry) for entry in sorted(entries, key=lambda e: e["name"] == "example")],
        figures=[
            {**one, **shown_figure(folder, one["stem"], formats, captions)} for one in paper_figures
        ],
        claims=rows,
        verdicts={verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]},
        more_files=more_files,
        skipped=skipped,
    )
