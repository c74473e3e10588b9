# What each plot job reads and draws.

from netrenorm_planning.products import PLOTS, plot_inputs


def read_by(*plots):
    def files(wildcards):
        names = plot_inputs(study_of(wildcards), wildcards.network, plots)
        return [f"results/{name}" for name in names]

    return files


def drawn_by(*plots):
    stems = [
        f"results/{{network}}/figures/{name}" for plot in plots for name in PLOTS[plot].figures
    ]
    return [file for stem in stems for file in figure(stem, "{network}")]


def vocabulary(wildcards):
    return wording(study_of(wildcards))


def wording(study):
    """Which of the library's vocabularies fits it."""
    if study.is_trade:
        return "trade"
    return "geographic" if study.settings.get("distances") == "coordinates" else "general"
