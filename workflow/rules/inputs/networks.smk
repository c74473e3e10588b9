# From a user's own files to one network.


include: "../common/networks.smk"


rule read_network:
    """Read a user's own edges, nodes and distances."""
    input:
        unpack(raw_inputs("edges", "nodes", "distances")),
    output:
        network="results/{network}/network.npz",
        provenance=table("results/{network}/provenance.json", "{network}"),
    log:
        "logs/{network}/read_network.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.is_trade and not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/read.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(400, 10), minutes=sized(2, 0.01)),
    params:
        **call(
            "inputs/read_network",
            choices=reading_choices,
            sources=raw_sources("edges", "nodes", "distances"),
        ),
    shell:
        "{params.command} {log:q}"


rule read_grouped_network:
    """Read nodes whose links are known only between their groups."""
    input:
        unpack(raw_inputs("edges", "nodes", "distances")),
    output:
        members="results/{network}/members.npz",
        group_links="results/{network}/group_links.npz",
        provenance=table("results/{network}/provenance.json", "{network}"),
    log:
        "logs/{network}/read_grouped_network.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/read.yaml"
    resources:
        **needs(mb=sized(400, 10), minutes=sized(2, 0.01)),
    params:
        **call(
            "inputs/read_grouped_network",
            choices=reading_choices,
            sources=raw_sources("edges", "nodes", "distances"),
        ),
    shell:
        "{params.command} {log:q}"


rule list_places:
    """List what the maps draw: each country's cities, or each node's own coordinates."""
    input:
        network=lambda wildcards: (
            [] if study_of(wildcards).is_trade else [f"results/{wildcards.study}/network.npz"]
        ),
    output:
        places="results/{study}/places.csv",
    log:
        "logs/{study}/list_places.log",
    group:
        lambda wildcards: None if study_of(wildcards).is_trade else batch("before")(wildcards)
    conda:
        "../../../envs/read.yaml"
    resources:
        **needs(mb=sized(400, 8)),
    params:
        **call("inputs/list_places"),
    shell:
        "{params.command} {log:q}"
