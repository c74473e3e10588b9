# What the one job of a sweep's further year reads and writes.

FURTHER_YEARS = [
    network
    for study in STUDIES.values()
    for network in study.networks
    if network != study.headline and study.chunks == 1
]
YEAR_KEYS = [
    *("linkage", "levels", "cut_heights", "fit", "self_loops", "reciprocity", "ultrametric"),
    *("fitness_exponent", "distance_exponent", "communities", "mixing", "samples", "draws"),
    *("reconstruct_from", "reconstructions", "listed_pairs", "exact_flows"),
]
YEAR_TABLES = [
    *("calibration.json", "scale_invariance.json", "delta_by_level.csv", "goodness_of_fit.csv"),
    *("levels.csv", "nodes.csv", "blocks.csv", "surprises.csv", "rivals.csv"),
    *("reconstruction.csv", "reconstruction_methods.csv"),
]
YEAR_DATA = [
    *("hierarchy.npz", "dendrogram.csv", "ultrametric.npz", "model.npz", "levels.npz", "views.npz"),
    *("partitions.csv", "pairs.csv", "distributions.csv", "reconstructed_links.csv"),
    *("ensemble/chunk_0.npz", "reconstructed/chunk_0.npz"),
]
