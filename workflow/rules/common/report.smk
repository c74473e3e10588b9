# What the claims and the pages cover.

from netrenorm_config.page_layout import captions_of, entry_captions, page_section
from netrenorm_config.products import PAPER_FIGURES, page_inputs, study_files

ON_DISK = [study for study in STUDIES.values() if not study.missing()]
REAL_TRADE = [study for study in ON_DISK if study.tests_claims]
ANNEALED_FILES = [
    *ANNEALED_TABLES,
    *expand("{stem}.{suffix}", stem=[*ANNEALED_FIGURES, *SCHEMATIC_FIGURES], suffix=FIGURE_FORMATS),
    "results/claims/annealed.csv",
    "results/claims/theory.csv",
]


def shown_of(study):
    return [f"results/{file}" for file in study_files(study, FIGURE_FORMATS)]


def files_of(study):
    return [*shown_of(study), f"results/{study.name}/index.html"]


def paper_figures():
    """The paper's figures in its order. Those of trade come from real data, if any is on disk."""
    real = sorted(REAL_TRADE, key=lambda study: (2011 not in study.years, study.name != "paper"))
    trade = (real or [STUDIES["example"]])[0]
    return [
        {
            "stem": stem.format(trade=trade.headline),
            "source": f" ({trade.name}, {Path(trade.headline).name})" if "{trade}" in stem else "",
            "simulated": "{trade}" not in stem or not real,
        }
        for stem in PAPER_FIGURES
    ]


def other_annealed_files():
    stems = [stem for stem in in_results(ANNEALED_FIGURES) if stem not in PAPER_FIGURES]
    return [*expand("{stem}.{to}", stem=stems, to=FIGURE_FORMATS), *in_results(ANNEALED_TABLES)]


def in_results(paths):
    return [path.removeprefix("results/") for path in paths]


def entry_inputs(study):
    return [*shown_of(study), *(f"results/{file}" for file in page_inputs(study))]


def front_inputs(study):
    return [*entry_inputs(study), f"results/{study.name}/index.html"]
