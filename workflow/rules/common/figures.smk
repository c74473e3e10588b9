# What the plot jobs share.

from netrenorm_config.products import ANALYSES


def figures_named(*names):
    """These figures of a network, in each format."""
    stems = [f"results/{{network}}/figures/{name}" for name in names]
    return [file for stem in stems for file in figure(stem, "{network}")]


def vocabulary(wildcards):
    return study_of(wildcards).vocabulary
