# The two schematic figures, drawn from small simulated cases.


SCHEMATIC_FIGURES = ["results/schematics/coarse_graining", "results/schematics/dendrogram_cuts"]


rule make_schematics:
    """Sample and coarse-grain a few tiny graphs, and cut a tiny dendrogram."""
    input:
        ticket=ticket("make_schematics"),
    output:
        graphs="results/schematics/coarse_graining.json",
        cuts="results/schematics/dendrogram_cuts.json",
    log:
        "logs/schematics/make_schematics.log",
    group:
        "schematics"
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    script:
        "../../../scripts/paper/make_schematics.py"


rule plot_schematics:
    """Draw the coarse-graining of graphs, and the two ways to cut a dendrogram."""
    input:
        graphs="results/schematics/coarse_graining.json",
        cuts="results/schematics/dendrogram_cuts.json",
        ticket=ticket("plot_schematics"),
    output:
        graphs_figure=figure("results/schematics/coarse_graining", "Schematics"),
        cuts_figure=figure("results/schematics/dendrogram_cuts", "Schematics"),
    log:
        "logs/schematics/plot_schematics.log",
    group:
        "schematics"
    conda:
        "../../../envs/plot.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        style=FIGURE_STYLE,
    script:
        "../../../scripts/paper/plot_schematics.py"
