# What each plot job reads and draws.

from netrenorm_planning.products import PLOTS, plot_inputs


def headlines_that(test):
    return one_of(study.headline for study in STUDIES.values() if test(study))


OTHER_YEARS = one_of(
    name for study in STUDIES.values() for name in study.networks if name != study.headline
)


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


def wording(study):
    """Which of the library's vocabularies fits it."""
    if study.is_trade:
        return "trade"
    return "geographic" if study.settings.get("distances") == "coordinates" else "general"


LOOK = {
    "vocabulary": lambda wildcards: wording(study_of(wildcards)),
    "credit": credit,
    "style": FIGURE_STYLE,
}
