"""Which figures and tables a data set or network yields. Paths are relative to results/."""

from netrenorm_config.studies import Study

ANALYSES = ["network_levels", "goodness_of_fit", "delta_by_level", "renormalized"]
ANALYSES += ["rivals", "reconstruction"]
HELD_OUT_TABLES = ["models.csv", "carried.csv"]

PAPER_FIGURES = [
    "schematics/coarse_graining",
    "schematics/dendrogram_cuts",
    "{trade}/figures/global_properties",
    "{trade}/figures/local_properties",
    "annealed/figures/fitness_distribution",
    "annealed/figures/degree_vs_fitness",
    "annealed/figures/degree_distribution",
    "annealed/figures/clustering_vs_density",
    "annealed/figures/assortativity_and_clustering",
    "{trade}/figures/dendrogram",
    "annealed/figures/cutoff_factors",
]


def network_figures(study: Study, network: str) -> list[str]:
    """The figures' paths, without a suffix."""
    names = ["carried"] * (network == study.headline) + ["global_properties", "local_properties"]
    names += ANALYSES + ["dendrogram"] * study.has_dendrogram + ["block_map"] * study.has_map
    names = ["network_levels", "link_probabilities"] if study.only_reconstructs else names
    return [f"{network}/figures/{name}" for name in names]


def network_tables(study: Study, network: str) -> list[str]:
    names = ["calibration.json", "provenance.json", "reconstructed_links.csv"]
    names += ["reconstruction_by_density.csv"] * study.only_reconstructs
    names += ["reconstructed_levels.csv"] * study.from_totals
    if not study.only_reconstructs:
        names += ["scale_invariance.json", "levels.csv", "nodes.csv", "blocks.csv", "pairs.csv"]
        names += ["partitions.csv", "delta_by_level.csv", "rivals.csv", "reconstruction.csv"]
        names += ["goodness_of_fit.csv", "surprises.csv", "distributions.csv"]
        names += ["reconstruction_methods.csv"] + HELD_OUT_TABLES * (network == study.headline)
        names += ["dendrogram.csv"] * study.has_dendrogram + ["countries.csv"] * study.is_trade
        names += ["recovery.json"] * study.is_example
        names += ["recalibrated.csv"] * (study.tests_claims and network == study.headline)
    return [f"{network}/{name}" for name in names]


def year_figures(study: Study) -> list[str]:
    return [f"{study.name}/figures/years"] * (len(study.years) > 1)


def year_tables(study: Study) -> list[str]:
    return [f"{study.name}/years.csv"] * study.is_trade


def study_files(study: Study, formats: list[str]) -> list[str]:
    figures = [stem for network in study.networks for stem in network_figures(study, network)]
    tables = [table for network in study.networks for table in network_tables(study, network)]
    drawn = [f"{stem}.{suffix}" for stem in figures + year_figures(study) for suffix in formats]
    return [*tables, *year_tables(study), *drawn]


def page_inputs(study: Study) -> list[str]:
    """What its page reads besides the files that it lists."""
    names = ["views.npz"] + ["hierarchy.npz"] * (not study.only_reconstructs)
    own = [f"{network}/{name}" for network in study.networks for name in names]
    return own + [f"{study.name}/places.csv"] * study.is_trade


def intermediate_files(study: Study) -> list[str]:
    """The other files that a target makes again when they have been deleted."""
    names = ["members.npz"] if study.only_reconstructs else ["hierarchy.npz"]
    if not study.only_reconstructs:
        names += [f"ensemble/chunk_{chunk}.npz" for chunk in range(study.chunks)]
    names += ["tidy/trade.csv"] * study.is_trade
    shared = ["tidy/gdp.csv", "tidy/distances.csv"] * study.is_trade
    shared += ["places.csv"] * (study.has_map and not study.only_reconstructs)
    shared += ["planted.json"] * study.is_example
    own = [f"{network}/{name}" for network in study.networks for name in names]
    own += [f"{study.headline}/graphs"] * (not study.only_reconstructs)
    return own + [f"{study.name}/{name}" for name in shared]
