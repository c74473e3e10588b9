# The annealed model's files, settings and resources.

ANNEALED = SETTINGS["annealed"]
ALPHAS = [str(float(alpha)) for alpha in ANNEALED["alpha"]]
LOWEST_LEVEL = min(0, *ANNEALED["levels"])
ANNEALED_CATEGORY = "Annealed model"

if isinstance(ANNEALED["delta"], list) and len(ANNEALED["delta"]) != len(ALPHAS):
    refuse_config("`annealed.delta` is a list, so it needs one value for each of `annealed.alpha`.")

REALIZATION_FIGURES = [
    "fitness_distribution",
    "degree_vs_fitness",
    "degree_distribution",
    "assortativity_and_clustering",
    "cutoff_factors",
]
ANNEALED_FIGURES = [
    f"results/annealed/figures/{name}"
    for name in [*REALIZATION_FIGURES, "clustering_vs_density", "degree_exponent"]
]
ANNEALED_TABLES = [
    "results/annealed/clustering_vs_density.csv",
    "results/annealed/degree_exponent.csv",
    "results/annealed/realizations.csv",
    "results/annealed/binned_degrees.csv",
    "results/annealed/degree_bands.csv",
    *(
        f"results/annealed/alpha_{alpha}/{name}.csv"
        for alpha in ALPHAS
        for name in REALIZATION_FIGURES
    ),
]

# A chunk is named by its realizations, so asking for more keeps the full chunks already made.
ANNEALED_CHUNKS = [
    f"results/annealed/alpha_{alpha}/ensemble/"
    f"{first}-{min(first + ANNEALED['chunk_size'], ANNEALED['realizations']) - 1}.npz"
    for alpha in sorted(ALPHAS)
    for first in range(0, ANNEALED["realizations"], ANNEALED["chunk_size"])
]


def annealed_model(alpha):
    delta = ANNEALED["delta"]
    return {
        "alpha": float(alpha),
        "delta": delta[ALPHAS.index(alpha)] if isinstance(delta, list) else delta,
        "lowest": LOWEST_LEVEL,
        **{key: ANNEALED[key] for key in ("nodes", "branching", "gamma", "density")},
    }


def rough_density(model):
    """Level 0's density to within a small factor, which needs none of the library's packages."""
    if model["delta"] == "auto":
        return 1 / model["nodes"] if model["density"] == "auto" else model["density"]
    alpha = model["alpha"]
    log_scale = alpha * (math.log(model["delta"]) + 2 * math.log(model["gamma"]))
    log_coupling = min(0, log_scale - 2 * math.log(math.cos(math.pi * alpha / 2)))
    return math.exp(log_coupling) * (1 - log_coupling)


def annealed_size(base, per_million):
    """An amount for the nodes and links of the lowest level, up to the most that is accepted."""

    def amount(wildcards):
        nodes = min(ANNEALED["nodes"] * ANNEALED["branching"] ** -LOWEST_LEVEL, 2e7)
        density = max(rough_density(annealed_model(alpha)) for alpha in ALPHAS)
        links = 2 * density * ANNEALED["nodes"] ** 2
        return base + per_million * (4 * nodes + min(links, 5e7)) / 1e6

    return amount
