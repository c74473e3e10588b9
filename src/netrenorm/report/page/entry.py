"""The page of one data set or network: the answer, the levels to explore, figures and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from markupsafe import Markup

from netrenorm.report.page.findings import answer, facts, likeliest_links, notes, surprises
from netrenorm.report.page.markup import render, shown_figure
from netrenorm.report.page.payload import packed_atlas, packed_places
from netrenorm.report.page.score_tables import model_rows
from netrenorm.report.results import Results

MOST_BYTES = 4_900_000


def entry_page(
    folder: Path,
    files: Sequence[Path],
    entry: Mapping[str, Any],
    formats: Sequence[str],
    captions: Mapping[str, str],
    most_bytes: int = MOST_BYTES,
) -> str:
    """`entry` is what `page_section` plans. Its paths start at the page's `folder`."""
    own = Results([file for file in files if file.parent == folder], entry["vocabulary"])
    # The figures of a sweep load from their files, which leaves room for every year's levels.
    embed = len(entry["networks"]) == 1
    sections, by_network = [], []
    for network in entry["networks"]:
        home = folder / network["folder"]
        results = Results([file for file in files if file.parent == home], entry["vocabulary"])
        figures = {
            Path(stem).name: shown_figure(folder, stem, formats, captions, embed)
            for stem in network["figures"]
        }
        section = {
            "year": network["folder"],
            "is_headline": network["folder"] == entry["headline"],
            "answer": answer(results),
            "facts": facts(results),
            "notes": notes(results),
            "surprises": surprises(results),
            "directed": results.record("calibration.json").get("directed", False),
            "sources": results.record("provenance.json")["sources"],
            "tables": network["tables"],
            "models": model_rows(results),
            "likeliest": likeliest_links(results),
            "lead_figure": figures.pop("carried", None),
            "figures": list(figures.values()),
        }
        sections.append(section)
        by_network.append(results)
    values = {
        "entry": entry,
        "nodes": own.plain_words.nodes,
        "sections": sections,
        "across_years": [shown_figure(folder, s, formats, captions) for s in entry["figures"]],
        "backdrop": packed_places(own.table("places.csv")) if "places.csv" in own else "",
        "bokeh": _bokeh_scripts(),
    }
    room = most_bytes - len(render("entry.html", atlases=[""] * len(sections), **values).encode())
    atlases: list[str] = []
    for results in by_network:
        levels = results.table("levels.csv") if "levels.csv" in results else None
        budget = (room - sum(map(len, atlases))) // (len(sections) - len(atlases))
        atlas = results.atlas
        if own.plain_words.size_unit:
            atlas = replace(atlas, size_name=own.plain_words.size)
        atlases.append(packed_atlas(atlas, levels, budget))
    return render("entry.html", atlases=atlases, **values)


def _bokeh_scripts() -> list[Markup]:
    """BokehJS from the installed package, which takes a second to import and need not be."""
    package = find_spec("bokeh")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The page needs Bokeh: `pip install bokeh`.", name="bokeh")
    folder = Path(package.origin).parent / "server" / "static" / "js"
    return [
        Markup((folder / f"{name}.min.js").read_text("utf-8")) for name in ("bokeh", "bokeh-api")
    ]
