# Each network's figures. They compute nothing: their numbers are in the tables they read.


rule plot_dendrogram:
    """Draw the dendrogram, with the blocks of one cut in colour."""
    input:
        merges="results/{network}/dendrogram.csv",
        partitions="results/{network}/partitions.csv",
    output:
        figure=figure("results/{network}/figures/dendrogram", "{network}"),
    log:
        "logs/{network}/plot_dendrogram.log",
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call(
            "report/plot_dendrogram",
            blocks=SETTINGS["figures"]["dendrogram_blocks"],
            vocabulary=vocabulary,
            credit=credit,
            style=FIGURE_STYLE,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_properties:
    """Draw the observed and expected properties: over all levels, and node by node."""
    input:
        by_level="results/{network}/levels.csv",
        by_node="results/{network}/nodes.csv",
    output:
        global_figure=figure("results/{network}/figures/global_properties", "{network}"),
        local_figure=figure("results/{network}/figures/local_properties", "{network}"),
    log:
        "logs/{network}/plot_properties.log",
    group:
        batch("after")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=sized(500, 12), minutes=sized(2, 0.01)),
    params:
        **call(
            "report/plot_properties",
            blocks=SETTINGS["figures"]["local_blocks"],
            self_loops=setting("self_loops"),
            vocabulary=vocabulary,
            credit=credit,
            style=FIGURE_STYLE,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_block_map:
    """Draw the places on a map, coloured by their block."""
    input:
        places=lambda wildcards: f"results/{study_of(wildcards).name}/places.csv",
        partitions="results/{network}/partitions.csv",
    output:
        figure=figure("results/{network}/figures/block_map", "{network}"),
    log:
        "logs/{network}/plot_block_map.log",
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=sized(500, 8)),
    params:
        **call(
            "report/plot_block_map",
            blocks=SETTINGS["figures"]["map_blocks"],
            is_world=lambda wildcards: study_of(wildcards).is_trade,
            credit=credit,
            style=FIGURE_STYLE,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_analyses:
    """Draw δ by level, the rival models' scores and the reconstruction's scores."""
    input:
        refits="results/{network}/delta_by_level.csv",
        rivals="results/{network}/rivals.csv",
        reconstruction="results/{network}/reconstruction.csv",
        recovery=lambda wildcards: (
            [f"results/{wildcards.network}/recovery.json"]
            if study_of(wildcards).is_example
            else []
        ),
    output:
        refits_figure=figure("results/{network}/figures/delta_by_level", "{network}"),
        rivals_figure=figure("results/{network}/figures/rivals", "{network}"),
        reconstruction_figure=figure("results/{network}/figures/reconstruction", "{network}"),
    log:
        "logs/{network}/plot_analyses.log",
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call(
            "report/plot_analyses",
            exponent=setting("distance_exponent"),
            vocabulary=vocabulary,
            credit=credit,
            style=FIGURE_STYLE,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_years:
    """Draw δ and the model's errors against the year."""
    input:
        years="results/{study}/years.csv",
    output:
        figure=figure("results/{study}/figures/years", "{study}"),
    log:
        "logs/{study}/plot_years.log",
    localrule: True
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call(
            "report/plot_years",
            exponent=setting("distance_exponent"),
            credit=credit,
            style=FIGURE_STYLE,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_link_probabilities:
    """Draw the reconstructed link probabilities of a network known only between groups."""
    input:
        links="results/{network}/reconstructed_links.csv",
    output:
        figure=figure("results/{network}/figures/link_probabilities", "{network}"),
    log:
        "logs/{network}/plot_link_probabilities.log",
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=1000),
    params:
        **call("report/plot_link_probabilities", credit=credit, style=FIGURE_STYLE),
    shell:
        "{params.command} {log:q}"
