# The annealed model, and the figures of it.


include: "../common/annealed.smk"


rule annealed_realization:
    """For each α, draw a realization, coarse-grain and fine-grain it, and tabulate its figures."""
    input:
        ticket=ticket("annealed_realization"),
    output:
        files=expand(
            "results/annealed/alpha_{alpha}/{file}",
            alpha=ALPHAS,
            file=[
                "realization.npz",
                "parameters.json",
                *(f"{n}.csv" for n in REALIZATION_FIGURES),
            ],
        ),
    log:
        "logs/annealed/realization.log",
    # It is quick and refuses settings that cannot be run, so it goes before the ensembles.
    priority: 3
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(annealed_size(700, 200)),
        runtime=minutes(annealed_size(5, 0.2 * len(ALPHAS))),
    params:
        models=list(map(annealed_model, ALPHAS)),
        levels=sorted(ANNEALED["levels"]),
        seed=SETTINGS["seed"],
    script:
        "../../../scripts/paper/annealed_realization.py"


rule annealed_ensemble:
    """Measure one chunk of independent realizations at every level."""
    input:
        ticket=ticket("annealed_ensemble"),
    output:
        chunk="results/annealed/alpha_{alpha}/ensemble/{first}-{last}.npz",
    log:
        "logs/annealed/alpha_{alpha}/ensemble_{first}-{last}.log",
    wildcard_constraints:
        alpha=one_of(ALPHAS),
        first=r"\d+",
        last=r"\d+",
    # These are the longest steps. Started last, one would leave the other cores idle.
    priority: 2
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(annealed_size(700, 200)),
        runtime=minutes(
            annealed_size(5, 0.2 * min(ANNEALED["chunk_size"], ANNEALED["realizations"]))
        ),
    params:
        model=lambda wildcards: annealed_model(wildcards.alpha),
        first=lambda wildcards: int(wildcards.first),
        last=lambda wildcards: int(wildcards.last),
        seed=SETTINGS["seed"],
    script:
        "../../../scripts/paper/annealed_ensemble.py"


rule annealed_summary:
    """Average each α's realizations, pool their degrees, and check the paper's claims."""
    input:
        chunks=ANNEALED_CHUNKS,
        ticket=ticket("annealed_summary"),
    output:
        means=table("results/annealed/clustering_vs_density.csv", ANNEALED_CATEGORY),
        degrees="results/annealed/degree_exponent.csv",
        realizations="results/annealed/realizations.csv",
        binned="results/annealed/binned_degrees.csv",
        bands="results/annealed/degree_bands.csv",
        claims="results/claims/annealed.csv",
    log:
        "logs/annealed/summary.log",
    group:
        "means"
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(400 + 0.05 * len(ALPHAS) * ANNEALED["realizations"]),
        runtime=minutes(2),
    params:
        levels=sorted(ANNEALED["levels"]),
    script:
        "../../../scripts/paper/annealed_summary.py"


rule plot_annealed:
    """Draw the annealed model's figures. All but the degree exponent's are of the first α."""
    input:
        parameters=f"results/annealed/alpha_{ALPHAS[0]}/parameters.json",
        tables=[f"results/annealed/alpha_{ALPHAS[0]}/{name}.csv" for name in REALIZATION_FIGURES],
        binned="results/annealed/binned_degrees.csv",
        bands="results/annealed/degree_bands.csv",
        means="results/annealed/clustering_vs_density.csv",
        degrees="results/annealed/degree_exponent.csv",
        ticket=ticket("plot_annealed"),
    output:
        figures=[file for stem in ANNEALED_FIGURES for file in figure(stem, ANNEALED_CATEGORY)],
    log:
        "logs/annealed/plot.log",
    group:
        "means"
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(2),
    params:
        style=FIGURE_STYLE,
    script:
        "../../../scripts/paper/plot_annealed.py"
