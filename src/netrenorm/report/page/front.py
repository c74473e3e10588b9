"""The front page: each entry's answer, the paper's figures in order, and its claims."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from netrenorm.paper.claims.record import COLUMNS, VERDICTS
from netrenorm.records.csv_files import load_table
from netrenorm.report.page.findings import answer, facts
from netrenorm.report.page.markup import render, shown_figure
from netrenorm.report.page.score_tables import comparison_row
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
    rows = load_table(claims, COLUMNS).to_dict("records")
    counts = Counter(row["verdict"] for row in rows)
    return render(
        "front.html",
        # Users' own data comes before the simulated example.
        entries=[
            _summary(entry, folder, files)
            for entry in sorted(entries, key=lambda entry: entry["name"] == "example")
        ],
        figures=[
            {**one, **shown_figure(folder, one["stem"], formats, captions)} for one in paper_figures
        ],
        claims=rows,
        verdicts={verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]},
        more_files=more_files,
        skipped=skipped,
    )


def entries_page(folder: Path, entries: Mapping[str, Mapping[str, Any]]) -> str:
    """The front page without the paper's part, for entries of `networks` and their keys."""
    summaries = {}
    for name, keys in entries.items():
        simulated = keys.get("simulated", False)
        entry = {"name": name, "headline": "", "vocabulary": "general", "simulated": simulated}
        entry["credit"] = "Simulated data." * simulated
        # Files may be missing, or from an earlier release.
        with suppress(OSError, KeyError, ValueError):
            if 'id="out-of-date"' not in (folder / name / "index.html").read_text("utf-8"):
                summaries[name] = _summary(entry, folder, list((folder / name).iterdir()))
    skipped = [name for name in entries if name not in summaries]
    return render("front.html", entries=summaries.values(), claims=None, skipped=skipped)


def _summary(entry: Mapping[str, Any], folder: Path, files: Sequence[Path]) -> dict[str, Any]:
    home = folder / entry["name"] / entry["headline"]
    results = Results([file for file in files if file.parent == home], entry["vocabulary"])
    model = results.record("calibration.json").get("description", "")
    found = {"answer": answer(results), "facts": facts(results), "model": model}
    return {**entry, **found, "scores": comparison_row(results)}
