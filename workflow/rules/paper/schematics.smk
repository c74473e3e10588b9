# The two schematic figures, drawn from small simulated cases.


SCHEMATIC_FIGURES = ["results/schematics/coarse_graining", "results/schematics/dendrogram_cuts"]


rule make_schematics:
    """Sample and coarse-grain a few tiny graphs, and cut a tiny dendrogram."""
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
        **needs(mb=500),
    params:
        **call("paper/make_schematics"),
    shell:
        "{params.command} {log:q}"


rule plot_schematics:
    """Draw the coarse-graining of graphs, and the two ways to cut a dendrogram."""
    input:
        graphs="results/schematics/coarse_graining.json",
        cuts="results/schematics/dendrogram_cuts.json",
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
        **needs(mb=500),
    params:
        **call("paper/plot_schematics", style=FIGURE_STYLE),
    shell:
        "{params.command} {log:q}"
