# The annealed model, and the figures of it.


include: "../common/annealed.smk"


rule annealed_realization:
    """Draw one realization, coarse-grain and fine-grain it, and tabulate its figures."""
    output:
        graphs="results/annealed/alpha_{alpha}/realization.npz",
        parameters="results/annealed/alpha_{alpha}/parameters.json",
        tables=[f"results/annealed/alpha_{{alpha}}/{name}.csv" for name in REALIZATION_FIGURES],
    log:
        "logs/annealed/alpha_{alpha}/realization.log",
    wildcard_constraints:
        alpha=one_of(ALPHAS),
    # It is quick and refuses settings that cannot be run, so it goes before the ensembles.
    priority: 2
    conda:
        "../../../envs/model.yaml"
    resources:
        **annealed_needs(1),
    params:
        **call(
            "paper/annealed_realization",
            model=annealed_model,
            levels=sorted(ANNEALED["levels"]),
            seed=SETTINGS["seed"],
        ),
    shell:
        "{params.command} {log:q}"


rule annealed_ensemble:
    """Measure one chunk of independent realizations at every level."""
    output:
        chunk="results/annealed/alpha_{alpha}/ensemble/{first}-{last}.npz",
    log:
        "logs/annealed/alpha_{alpha}/ensemble_{first}-{last}.log",
    wildcard_constraints:
        alpha=one_of(ALPHAS),
        first=r"\d+",
        last=r"\d+",
    # These are the longest steps. Started last, one would leave the other cores idle.
    priority: 1
    conda:
        "../../../envs/model.yaml"
    resources:
        **annealed_needs(min(ANNEALED["chunk_size"], ANNEALED["realizations"])),
    params:
        **call(
            "paper/annealed_ensemble",
            model=annealed_model,
            first=lambda wildcards: int(wildcards.first),
            last=lambda wildcards: int(wildcards.last),
            seed=SETTINGS["seed"],
        ),
    shell:
        "{params.command} {log:q}"


rule annealed_summary:
    """Average each α's realizations, level by level, and pool their degrees."""
    input:
        chunks=ANNEALED_CHUNKS,
    output:
        means=table("results/annealed/clustering_vs_density.csv", ANNEALED_CATEGORY),
        degrees="results/annealed/degree_exponent.csv",
        realizations="results/annealed/realizations.csv",
        binned="results/annealed/binned_degrees.csv",
        bands="results/annealed/degree_bands.csv",
    log:
        "logs/annealed/summary.log",
    group:
        "means"
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=400 + 0.05 * len(ALPHAS) * ANNEALED["realizations"]),
    params:
        **call("paper/annealed_summary", levels=sorted(ANNEALED["levels"])),
    shell:
        "{params.command} {log:q}"


rule plot_annealed_realization:
    """Draw the figures that show one realization, for the first α."""
    input:
        parameters=f"results/annealed/alpha_{ALPHAS[0]}/parameters.json",
        tables=[f"results/annealed/alpha_{ALPHAS[0]}/{name}.csv" for name in REALIZATION_FIGURES],
        binned="results/annealed/binned_degrees.csv",
        bands="results/annealed/degree_bands.csv",
    output:
        figures=[
            file
            for name in REALIZATION_FIGURES
            for file in figure(f"results/annealed/figures/{name}", ANNEALED_CATEGORY)
        ],
    log:
        "logs/annealed/plot_realization.log",
    group:
        "means"
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=600),
    params:
        **call("paper/plot_annealed_realization", style=FIGURE_STYLE),
    shell:
        "{params.command} {log:q}"


rule plot_annealed_ensemble:
    """Draw clustering against density for the first α, and the degree exponent for all."""
    input:
        means="results/annealed/clustering_vs_density.csv",
        degrees="results/annealed/degree_exponent.csv",
    output:
        clustering_figure=figure(
            "results/annealed/figures/clustering_vs_density", ANNEALED_CATEGORY
        ),
        exponent_figure=figure("results/annealed/figures/degree_exponent", ANNEALED_CATEGORY),
    log:
        "logs/annealed/plot_ensemble.log",
    group:
        "means"
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call("paper/plot_annealed_ensemble", alpha=ANNEALED["alpha"][0], style=FIGURE_STYLE),
    shell:
        "{params.command} {log:q}"
