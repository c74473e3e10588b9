"""One page that holds the claims, and each data set's numbers, figures and provenance."""

import base64
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from netrenorm.paper.claims.record import COLUMNS
from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.report.page.headlines import headline_numbers

# A browser shows these inside a page. A PDF can only be linked.
_EMBEDDED = {"png": "image/png", "svg": "image/svg+xml"}


def render_page(
    results: Path,
    studies: Sequence[Mapping[str, Any]],
    annealed: Mapping[str, Sequence[str]],
    schematics: Sequence[str],
    skipped: Sequence[str],
    formats: Sequence[str],
    captions: Mapping[str, str],
) -> str:
    """All paths are relative to `results`, and a figure's has no suffix."""

    def figure(stem: str) -> dict[str, Any]:
        name = Path(stem).name
        shown = next((suffix for suffix in _EMBEDDED if suffix in formats), None)
        return {
            "title": name.replace("_", " ").capitalize().replace("Delta", "δ"),
            "caption": captions[name],
            "image": shown and _data_address(results / f"{stem}.{shown}"),
            "files": {suffix: f"{stem}.{suffix}" for suffix in formats},
        }

    def section(study: Mapping[str, Any]) -> dict[str, Any]:
        folder = results / study["headline"]
        return {
            **study,
            **headline_numbers(folder, study["is_trade"], study["tables"]),
            "sources": load_record(folder / "provenance.json")["sources"],
        }

    claims = load_table(results / "claims.csv", COLUMNS).to_dict("records")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = environment.from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))
    return template.render(
        claims=claims,
        verdicts=Counter(claim["verdict"] for claim in claims),
        # Users' own data comes before the simulated example.
        studies=[section(study) for study in sorted(studies, key=lambda s: s["name"] == "example")],
        annealed=annealed,
        schematics=schematics,
        skipped=skipped,
        figure=figure,
    )


def _data_address(image: Path) -> str:
    content = base64.b64encode(image.read_bytes()).decode()
    return f"data:{_EMBEDDED[image.suffix[1:]]};base64,{content}"
