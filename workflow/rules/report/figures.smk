# Each network's figures. They compute nothing: their numbers are in the tables they read.
#
# An entry's headline network has a job for each set of figures, so that a change redraws little.
# The other years of a sweep have one job each, since loading Matplotlib costs as much as drawing.


include: "../common/figures.smk"
include: "views.smk"


rule plot_dendrogram:
    """Draw the dendrogram, with the blocks of one cut in colour."""
    input:
        tables=read_by("tree"),
    output:
        figures=drawn_by("tree"),
    log:
        "logs/{network}/plot_dendrogram.log",
    wildcard_constraints:
        network=headlines_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call("report/plot_dendrogram", blocks=SETTINGS["figures"]["dendrogram_blocks"], **LOOK),
    shell:
        "{params.command} {log:q}"


rule plot_properties:
    """Draw the observed and expected properties: over all levels, and node by node."""
    input:
        tables=read_by("properties"),
    output:
        figures=drawn_by("properties"),
    log:
        "logs/{network}/plot_properties.log",
    wildcard_constraints:
        network=headlines_that(lambda study: not study.only_reconstructs),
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
            **LOOK,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_block_map:
    """Draw the places on a map, coloured by their block."""
    input:
        tables=read_by("maps"),
    output:
        figures=drawn_by("maps"),
    log:
        "logs/{network}/plot_block_map.log",
    wildcard_constraints:
        network=headlines_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=sized(500, 8)),
    params:
        **call("report/plot_block_map", blocks=SETTINGS["figures"]["map_blocks"], **LOOK),
    shell:
        "{params.command} {log:q}"


rule plot_analyses:
    """Draw the levels, the verdict, the rivals and the reconstruction."""
    input:
        tables=read_by("analyses"),
    output:
        figures=drawn_by("analyses"),
    log:
        "logs/{network}/plot_analyses.log",
    wildcard_constraints:
        network=headlines_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call("report/plot_analyses", **LOOK),
    shell:
        "{params.command} {log:q}"


rule plot_year:
    """Draw all the figures of one year of a sweep."""
    input:
        tables=read_by("properties", "analyses", "tree", "maps"),
    output:
        figures=drawn_by("properties", "analyses", "tree", "maps"),
    log:
        "logs/{network}/plot_year.log",
    wildcard_constraints:
        network=OTHER_YEARS,
    group:
        batch("after")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=600),
    params:
        **call(
            "report/plot_year",
            local_blocks=SETTINGS["figures"]["local_blocks"],
            map_blocks=SETTINGS["figures"]["map_blocks"],
            dendrogram_blocks=SETTINGS["figures"]["dendrogram_blocks"],
            self_loops=setting("self_loops"),
            **LOOK,
        ),
    shell:
        "{params.command} {log:q}"


rule plot_link_probabilities:
    """Draw the reconstruction of a network known only between groups."""
    input:
        tables=read_by("inferred"),
    output:
        figures=drawn_by("inferred"),
    log:
        "logs/{network}/plot_link_probabilities.log",
    wildcard_constraints:
        network=headlines_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=1000),
    params:
        **call("report/plot_link_probabilities", **LOOK),
    shell:
        "{params.command} {log:q}"


rule plot_years:
    """Draw δ and the model's errors against the year."""
    input:
        tables=lambda wildcards: [
            f"results/{wildcards.study}/years.csv",
            *each_year("calibration.json")(wildcards),
        ],
    output:
        figures=figure("results/{study}/figures/years", "{study}"),
    log:
        "logs/{study}/plot_years.log",
    localrule: True
    conda:
        "../../../envs/plot.yaml"
    resources:
        **needs(mb=500),
    params:
        **call("report/plot_years", **LOOK),
    shell:
        "{params.command} {log:q}"
