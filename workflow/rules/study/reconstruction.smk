# A fine network inferred from a coarse one.


rule reconstruct:
    """Infer the network from each of its coarse graphs, and score that against the truth."""
    input:
        network="results/{network}/network.npz",
        levels="results/{network}/levels.npz",
        calibration="results/{network}/calibration.json",
        ticket=ticket("reconstruct"),
    output:
        scores=table("results/{network}/reconstruction.csv", "{network}"),
        methods=table("results/{network}/reconstruction_methods.csv", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
    log:
        "logs/{network}/reconstruct.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    priority: 1
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(1200, table_mb=25, million_pairs=40),
        runtime=minutes(2, table_mb=0.05, million_pairs=0.2),
    params:
        blocks=setting("reconstruct_from"),
        samples=setting("reconstructions"),
        listed=setting("listed_pairs"),
        exact_flows=setting("exact_flows"),
        identity=identity,
    script:
        "../../../scripts/study/reconstruct.py"


rule reconstruct_from_groups:
    """Infer the links between nodes from the links or flows between their groups, or from totals."""
    input:
        members="results/{network}/members.npz",
        group_links="results/{network}/group_links.npz",
        ticket=ticket("reconstruct_from_groups"),
    output:
        calibration=table("results/{network}/calibration.json", "{network}"),
        views="results/{network}/views.npz",
        densities=table("results/{network}/reconstruction_by_density.csv", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
        merged="results/{network}/reconstructed_levels.csv",
    log:
        "logs/{network}/reconstruct_from_groups.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(900, table_mb=25, million_pairs=40, million_stated_links=100),
        runtime=minutes(2, table_mb=0.05, million_pairs=0.2, million_stated_links=1),
    params:
        column=setting("edges_between"),
        fine_links=setting("links"),
        density=setting("density"),
        weight_exponent=setting("weight_exponent"),
        reciprocity=setting("reciprocity"),
        fitness_exponent=setting("fitness_exponent"),
        distance_exponent=setting("distance_exponent"),
        samples=setting("reconstructions"),
        listed=setting("listed_pairs"),
        exact_flows=setting("exact_flows"),
        source=raw_addresses,
        identity=identity,
    script:
        "../../../scripts/study/reconstruct_from_groups.py"
