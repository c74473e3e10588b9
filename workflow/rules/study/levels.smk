# From one network to its hierarchy, δ and renormalized levels.


rule cluster_nodes:
    """Build the dendrogram from the distances, and cut it into nested levels."""
    input:
        network="results/{network}/network.npz",
        ticket=ticket("cluster_nodes"),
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
        mem_mb=megabytes(400, table_mb=8, million_pairs=40),
        runtime=minutes(2, table_mb=0.01, million_pairs=0.2),
    params:
        linkage=setting("linkage"),
        levels=setting("levels"),
        heights=setting("cut_heights"),
        by_tens=lambda wildcards: study_of(wildcards).is_trade,
    script:
        "../../../scripts/study/cluster_nodes.py"


rule group_nodes:
    """Take the levels from the groupings, learn them, or draw them at random."""
    input:
        network="results/{network}/network.npz",
        ticket=ticket("group_nodes"),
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
        mem_mb=megabytes(400, table_mb=12, million_pairs=40),
        runtime=minutes(2, table_mb=0.1, million_pairs=0.2),
    params:
        kind=setting("hierarchy"),
        groups=setting("groups"),
        coordinates=setting("coordinates"),
        levels=setting("levels"),
        source=raw_addresses,
        identity=identity,
    script:
        "../../../scripts/study/group_nodes.py"


rule calibrate:
    """Fit the chosen model to the network. For the paper's, that is one δ."""
    input:
        unpack(mixing_inputs),
        network="results/{network}/network.npz",
        ticket=ticket("calibrate"),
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
        mem_mb=megabytes(500, table_mb=10, million_pairs=40),
        runtime=minutes(2, table_mb=0.01, million_pairs=0.2),
    params:
        fit=setting("fit"),
        self_loops=setting("self_loops"),
        reciprocity=setting("reciprocity"),
        fitness_exponent=setting("fitness_exponent"),
        distance_exponent=setting("distance_exponent"),
        ultrametric=setting("ultrametric"),
        linkage=setting("linkage"),
        communities=setting("communities"),
        mixing=setting("mixing"),
        identity=mixing_identity,
        source=raw_addresses,
    script:
        "../../../scripts/study/calibrate.py"


rule renormalize:
    """Sum the fitness, average the distances and coarse-grain the graph, at each level."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        model="results/{network}/model.npz",
        ticket=ticket("renormalize"),
    output:
        levels="results/{network}/levels.npz",
    log:
        "logs/{network}/renormalize.log",
    priority: 2
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(700, table_mb=20, million_pairs=40),
        runtime=minutes(2, table_mb=0.03, million_pairs=0.2),
    script:
        "../../../scripts/study/renormalize.py"


rule tabulate_levels:
    """Write the levels as tables and graphs, refit δ at each, and list the least likely pairs."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
        ticket=ticket("tabulate_levels"),
    output:
        partitions="results/{network}/partitions.csv",
        blocks=table("results/{network}/blocks.csv", "{network}"),
        pairs="results/{network}/pairs.csv",
        refits=table("results/{network}/delta_by_level.csv", "{network}"),
        views="results/{network}/views.npz",
        surprises=table("results/{network}/surprises.csv", "{network}"),
        distributions="results/{network}/distributions.csv",
        graphs=directory("results/{network}/graphs"),
    log:
        "logs/{network}/tabulate_levels.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    priority: 1
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(700, table_mb=20, million_pairs=64),
        runtime=minutes(2, table_mb=0.05, million_pairs=0.2),
    params:
        self_loops=setting("self_loops"),
    script:
        "../../../scripts/study/tabulate_levels.py"
