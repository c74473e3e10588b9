# A fine network inferred from a coarse one.


rule reconstruct:
    """Infer the network from each of its coarse graphs, and score that against the truth."""
    input:
        network="results/{network}/network.npz",
        levels="results/{network}/levels.npz",
        calibration="results/{network}/calibration.json",
    output:
        scores=table("results/{network}/reconstruction.csv", "{network}"),
        methods=table("results/{network}/reconstruction_methods.csv", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
    log:
        "logs/{network}/reconstruct.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(900, 25), minutes=sized(2, 0.05)),
    params:
        **call(
            "study/reconstruct",
            blocks=setting("reconstruct_from"),
            samples=setting("reconstructions"),
            listed=setting("listed_pairs"),
            exact_flows=setting("exact_flows"),
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"


rule reconstruct_members:
    """Infer the links between nodes from the links or flows between their groups."""
    input:
        members="results/{network}/members.npz",
        group_links="results/{network}/group_links.npz",
    output:
        calibration=table("results/{network}/calibration.json", "{network}"),
        densities=table("results/{network}/reconstruction_by_density.csv", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
    log:
        "logs/{network}/reconstruct_members.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        # The files hold the coarse links, and say nothing of how many fine ones are drawn.
        **needs(
            mb=lambda wildcards: sized(900, 25)(wildcards)
            + (setting("links")(wildcards) or 0) / 1e4,
            minutes=lambda wildcards: sized(2, 0.05)(wildcards)
            + (setting("links")(wildcards) or 0) / 1e6,
        ),
    params:
        **call(
            "study/reconstruct_members",
            column=setting("edges_between"),
            fine_links=setting("links"),
            reciprocity=setting("reciprocity"),
            fitness_exponent=setting("fitness_exponent"),
            distance_exponent=setting("distance_exponent"),
            samples=setting("reconstructions"),
            listed=setting("listed_pairs"),
            exact_flows=setting("exact_flows"),
            source=raw_addresses,
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"
