"""What an entry's page shows, and the captions of its figures."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netrenorm_config import ROOT
from netrenorm_config.products import network_figures, network_tables, year_figures, year_tables
from netrenorm_config.studies import Study


def page_section(study: Study) -> dict[str, Any]:
    """What its page shows. Paths start at the page's folder, where a network without years lies."""

    def within(*paths: str) -> list[str]:
        return [path.removeprefix(study.name).lstrip("/") for path in paths]

    networks = [
        {
            "folder": within(network)[0],
            "figures": within(*network_figures(study, network)),
            "tables": within(*network_tables(study, network)),
        }
        for network in study.networks
    ]
    return {
        "name": study.name,
        "credit": study.credit,
        "simulated": study.settings["simulated"],
        "vocabulary": study.vocabulary,
        "headline": within(study.headline)[0],
        "networks": networks,
        "figures": within(*year_figures(study)),
        "tables": within(*year_tables(study)),
    }


def captions_of(stems: Iterable[str]) -> dict[str, str]:
    names, folder = sorted({Path(stem).name for stem in stems}), ROOT / "workflow/report"
    return {name: (folder / f"{name}.rst").read_text("utf-8").strip() for name in names}


def entry_captions(study: Study) -> dict[str, str]:
    return captions_of([*network_figures(study, study.headline), *year_figures(study)])
