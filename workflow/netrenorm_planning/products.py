"""Which figures and tables a data set or network yields. Paths are relative to results/."""

from netrenorm_planning.studies import Study


def network_figures(study: Study, network: str) -> list[str]:
    """The figures' paths, without a suffix."""
    if study.only_reconstructs:
        return [f"{network}/figures/link_probabilities"]
    names = ["global_properties", "local_properties", "delta_by_level", "rivals", "reconstruction"]
    names += ["dendrogram"] * study.has_dendrogram + ["block_map"] * study.has_map
    return [f"{network}/figures/{name}" for name in names]


def network_tables(study: Study, network: str) -> list[str]:
    names = ["calibration.json", "provenance.json", "reconstructed_links.csv"]
    if not study.only_reconstructs:
        names += ["scale_invariance.json", "levels.csv", "nodes.csv", "blocks.csv", "pairs.csv"]
        names += ["partitions.csv", "delta_by_level.csv", "rivals.csv", "reconstruction.csv"]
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


def intermediate_files(study: Study) -> list[str]:
    """A file of each job that makes neither a figure nor one of the tables above.

    Targets must name these. Snakemake does not remake a missing intermediate file while what came
    of it is there, so after a failed job the next run would pass the old results off as current.
    """
    names = ["members.npz"] if study.only_reconstructs else ["hierarchy.npz"]
    if not study.only_reconstructs:
        names += [f"ensemble/chunk_{chunk}.npz" for chunk in range(study.chunks)]
    names += ["tidy/trade.csv"] * study.is_trade
    shared = ["tidy/gdp.csv", "tidy/distances.csv"] * study.is_trade
    shared += ["places.csv"] * (study.has_map and not study.only_reconstructs)
    shared += ["planted.json"] * study.is_example
    own = [f"{network}/{name}" for network in study.networks for name in names]
    return own + [f"{study.name}/{name}" for name in shared]
