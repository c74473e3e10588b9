# The files behind each target.

from netrenorm_config.products import intermediate_files
from netrenorm_planning.run import SUMMARIES

EVERY_ANNEALED_FILE = [*ANNEALED_FILES, *ANNEALED_CHUNKS, "results/schematics/dendrogram_cuts.json"]


def every_file_of(study):
    return [*files_of(study), *(f"results/{file}" for file in intermediate_files(study))]


def everything(wildcards):
    RUN.is_bare = True
    studies = [file for study in ON_DISK for file in every_file_of(study)]
    return [*studies, *EVERY_ANNEALED_FILE, *SUMMARIES]


def of_each(name, test):
    """This file of each network on disk whose entry passes the test."""
    return [f"results/{one}/{name}" for study in filter(test, ON_DISK) for one in study.networks]


# The rules of earlier releases whose work is now another's. Each remains a target.
FORMER_RULES = {
    "refit_delta": [
        *of_each("scale_invariance.json", lambda study: not study.only_reconstructs),
        *of_each("delta_by_level.csv", lambda study: not study.only_reconstructs),
    ],
    "view_levels": of_each("views.npz", lambda study: not study.only_reconstructs),
    "reconstruct_members": of_each("calibration.json", lambda study: study.only_reconstructs),
    "view_members": of_each("views.npz", lambda study: study.only_reconstructs),
    "claims_annealed": ["results/claims/annealed.csv"],
    "plot_annealed_realization": [f"{ANNEALED_FIGURES[0]}.{FIGURE_FORMATS[0]}"],
    "plot_annealed_ensemble": [f"{ANNEALED_FIGURES[-1]}.{FIGURE_FORMATS[0]}"],
}
TARGETS = FORMER_RULES | {name: every_file_of(study) for name, study in STUDIES.items()}
