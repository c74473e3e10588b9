# What the claims and the page cover.

from netrenorm_planning.products import (
    network_figures,
    network_tables,
    study_files,
    year_figures,
    year_tables,
)

ON_DISK = [study for study in STUDIES.values() if not study.missing()]
REAL_TRADE = [study for study in ON_DISK if study.tests_claims]
ANNEALED_FILES = [
    *ANNEALED_TABLES,
    *expand("{stem}.{suffix}", stem=[*ANNEALED_FIGURES, *SCHEMATIC_FIGURES], suffix=FIGURE_FORMATS),
    "results/claims/annealed.csv",
    "results/claims/theory.csv",
]


def files_of(study):
    return [f"results/{file}" for file in study_files(study, FIGURE_FORMATS)]


def page_section(study):
    """What the page shows of a data set or network. Paths are relative to results/."""
    return {
        "name": study.name,
        "credit": study.credit,
        "simulated": study.settings["simulated"],
        "is_trade": study.is_trade,
        "headline": study.headline,
        "figures": network_figures(study, study.headline) + year_figures(study),
        "tables": network_tables(study, study.headline) + year_tables(study),
        "other_years": {
            network: [
                *(f"{stem}.{FIGURE_FORMATS[-1]}" for stem in network_figures(study, network)),
                *network_tables(study, network),
            ]
            for network in study.networks
            if network != study.headline
        },
    }


def in_results(paths):
    return [path.removeprefix("results/") for path in paths]


def page_captions(wildcards):
    figures = [stem for study in ON_DISK for stem in page_section(study)["figures"]]
    names = {Path(stem).name for stem in [*figures, *ANNEALED_FIGURES, *SCHEMATIC_FIGURES]}
    return {name: (WORKFLOW / f"report/{name}.rst").read_text("utf-8").strip() for name in names}
