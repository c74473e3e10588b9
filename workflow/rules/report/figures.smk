# Each network's figures. They compute nothing: their numbers are in the tables they read.
#
# Loading Matplotlib costs as much as drawing, so a year of trade is one job. A user's network may
# lack a dendrogram or a map, which therefore have rules of their own.


include: "../common/figures.smk"


rule plot_dendrogram:
    """Draw the dendrogram, with the blocks of one cut in colour."""
    input:
        tables=[
            "results/{network}/dendrogram.csv",
            "results/{network}/partitions.csv",
        ],
        ticket=ticket("plot_dendrogram"),
    output:
        figures=figures_named("dendrogram"),
    log:
        "logs/{network}/plot_dendrogram.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_observed),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        blocks=SETTINGS["figures"]["dendrogram_blocks"],
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_dendrogram.py"


rule plot_properties:
    """Draw the observed and expected properties: over all levels, and node by node."""
    input:
        tables=[
            "results/{network}/levels.csv",
            "results/{network}/nodes.csv",
            "results/{network}/hierarchy.npz",
            "results/{network}/calibration.json",
        ],
        ticket=ticket("plot_properties"),
    output:
        figures=figures_named("global_properties", "local_properties"),
    log:
        "logs/{network}/plot_properties.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_observed),
    group:
        batch("after")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500, table_mb=12),
        runtime=minutes(2, table_mb=0.01),
    params:
        blocks=SETTINGS["figures"]["local_blocks"],
        self_loops=setting("self_loops"),
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_properties.py"


rule plot_block_map:
    """Draw the places on a map, coloured by their block."""
    input:
        tables=[
            "results/{network}/partitions.csv",
            "results/{network}/hierarchy.npz",
            "results/{network}/places.csv",
        ],
        ticket=ticket("plot_block_map"),
    output:
        figures=figures_named("block_map"),
    log:
        "logs/{network}/plot_block_map.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_observed),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500, table_mb=8),
        runtime=minutes(2),
    params:
        blocks=SETTINGS["figures"]["map_blocks"],
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_block_map.py"


rule plot_analyses:
    """Draw the levels, the verdict, the rivals and the reconstruction."""
    input:
        tables=[
            "results/{network}/views.npz",
            "results/{network}/distributions.csv",
            "results/{network}/delta_by_level.csv",
            "results/{network}/rivals.csv",
            "results/{network}/goodness_of_fit.csv",
            "results/{network}/reconstruction.csv",
            "results/{network}/reconstruction_methods.csv",
            "results/{network}/hierarchy.npz",
            "results/{network}/calibration.json",
        ],
        ticket=ticket("plot_analyses"),
    output:
        figures=figures_named(*ANALYSES),
    log:
        "logs/{network}/plot_analyses.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_observed),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_analyses.py"


rule plot_carried:
    """Draw the skill on hidden pairs at each level."""
    input:
        scores="results/{network}/carried.csv",
        ticket=ticket("plot_carried"),
    output:
        figures=figure("results/{network}/figures/carried", "{network}"),
    log:
        "logs/{network}/plot_carried.log",
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_carried.py"


rule plot_year:
    """Draw all the figures of one year of trade."""
    input:
        tables=[
            "results/{network}/levels.csv",
            "results/{network}/nodes.csv",
            "results/{network}/dendrogram.csv",
            "results/{network}/partitions.csv",
            "results/{network}/views.npz",
            "results/{network}/distributions.csv",
            "results/{network}/delta_by_level.csv",
            "results/{network}/rivals.csv",
            "results/{network}/goodness_of_fit.csv",
            "results/{network}/reconstruction.csv",
            "results/{network}/reconstruction_methods.csv",
            "results/{network}/hierarchy.npz",
            "results/{network}/calibration.json",
        ],
        places=lambda wildcards: f"results/{study_of(wildcards).name}/places.csv",
        recovery=lambda wildcards: (
            [f"results/{wildcards.network}/recovery.json"] * study_of(wildcards).is_example
        ),
        ticket=ticket("plot_year"),
    output:
        figures=figures_named(
            *ANALYSES, "global_properties", "local_properties", "dendrogram", "block_map"
        ),
    log:
        "logs/{network}/plot_year.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_trade),
    group:
        batch("after")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(600),
        runtime=minutes(2),
    params:
        local_blocks=SETTINGS["figures"]["local_blocks"],
        map_blocks=SETTINGS["figures"]["map_blocks"],
        dendrogram_blocks=SETTINGS["figures"]["dendrogram_blocks"],
        self_loops=setting("self_loops"),
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_year.py"


rule plot_link_probabilities:
    """Draw the reconstruction of a network known only between groups."""
    input:
        tables=[
            "results/{network}/views.npz",
            "results/{network}/reconstructed_links.csv",
            "results/{network}/reconstruction_by_density.csv",
            "results/{network}/calibration.json",
        ],
        ticket=ticket("plot_link_probabilities"),
    output:
        figures=figures_named("network_levels", "link_probabilities"),
    log:
        "logs/{network}/plot_link_probabilities.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(2),
    params:
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_link_probabilities.py"


rule plot_years:
    """Draw δ and the model's errors against the year."""
    input:
        tables=lambda wildcards: [
            f"results/{wildcards.study}/years.csv",
            *each_year("calibration.json")(wildcards),
        ],
        ticket=ticket("plot_years"),
    output:
        figures=figure("results/{study}/figures/years", "{study}"),
    log:
        "logs/{study}/plot_years.log",
    localrule: True
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        vocabulary=vocabulary,
        credit=credit,
        style=FIGURE_STYLE,
    script:
        "../../../scripts/report/plot_years.py"
