# From one network to its hierarchy, δ and renormalized levels.


rule cluster_nodes:
    """Build the dendrogram from the distances, and cut it into nested levels."""
    input:
        network="results/{network}/network.npz",
    output:
        hierarchy="results/{network}/hierarchy.npz",
        merges="results/{network}/dendrogram.csv",
        ultrametric="results/{network}/ultrametric.npz",
    log:
        "logs/{network}/cluster_nodes.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.has_dendrogram),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=sized(400, 8), minutes=sized(2, 0.01)),
    params:
        **call(
            "study/cluster_nodes",
            linkage=setting("linkage"),
            levels=setting("levels"),
            heights=setting("cut_heights"),
            by_tens=lambda wildcards: study_of(wildcards).is_trade,
        ),
    shell:
        "{params.command} {log:q}"


rule group_nodes:
    """Take the levels from the node table's groupings, or draw them at random."""
    input:
        network="results/{network}/network.npz",
    output:
        hierarchy="results/{network}/hierarchy.npz",
    log:
        "logs/{network}/group_nodes.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.has_dendrogram),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=sized(400, 8), minutes=sized(2, 0.01)),
    params:
        **call(
            "study/group_nodes",
            kind=setting("hierarchy"),
            groups=setting("groups"),
            coordinates=setting("coordinates"),
            levels=setting("levels"),
            source=raw_addresses,
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"


rule calibrate:
    """Fit the chosen model to the network. For the paper's, that is one δ."""
    input:
        network="results/{network}/network.npz",
    output:
        calibration=table("results/{network}/calibration.json", "{network}"),
        model="results/{network}/model.npz",
    log:
        "logs/{network}/calibrate.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(500, 10), minutes=sized(2, 0.01)),
    params:
        **call(
            "study/calibrate",
            fit=setting("fit"),
            self_loops=setting("self_loops"),
            reciprocity=setting("reciprocity"),
            fitness_exponent=setting("fitness_exponent"),
            distance_exponent=setting("distance_exponent"),
            ultrametric=setting("ultrametric"),
            linkage=setting("linkage"),
            communities=setting("communities"),
            source=raw_addresses,
        ),
    shell:
        "{params.command} {log:q}"


rule renormalize:
    """Sum the fitness, average the distances and coarse-grain the graph, at each level."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        model="results/{network}/model.npz",
    output:
        levels="results/{network}/levels.npz",
    log:
        "logs/{network}/renormalize.log",
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(700, 20), minutes=sized(2, 0.03)),
    params:
        **call("study/renormalize"),
    shell:
        "{params.command} {log:q}"


rule tabulate_levels:
    """Write the levels as tables: each node's blocks, and each block's and pair's numbers."""
    input:
        network="results/{network}/network.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
    output:
        partitions="results/{network}/partitions.csv",
        blocks=table("results/{network}/blocks.csv", "{network}"),
        pairs="results/{network}/pairs.csv",
    log:
        "logs/{network}/tabulate_levels.log",
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=sized(700, 20), minutes=sized(2, 0.03)),
    params:
        **call("study/tabulate_levels"),
    shell:
        "{params.command} {log:q}"
