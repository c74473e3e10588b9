# From a user's own files to one network.


include: "../common/networks.smk"


rule read_network:
    """Read a user's own edges, nodes and distances."""
    input:
        unpack(raw_inputs("edges", "nodes", "target_nodes", "distances")),
        ticket=ticket("read_network"),
    output:
        network="results/{network}/network.npz",
        provenance=table("results/{network}/provenance.json", "{network}"),
    log:
        "logs/{network}/read_network.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_observed),
    group:
        batch("before")
    conda:
        "../../../envs/read.yaml"
    threads: lambda wildcards: 2 if extent(study_of(wildcards))["table_mb"] > 10 else 1
    resources:
        mem_mb=megabytes(400, table_mb=10, million_pairs=40, distances_mb=6),
        runtime=minutes(2, table_mb=0.01, million_pairs=0.2),
    params:
        choices=reading_choices,
        sources=raw_sources("edges", "nodes", "target_nodes", "distances"),
    script:
        "../../../scripts/inputs/read_network.py"


rule read_grouped_network:
    """Read nodes whose links are known only between their groups."""
    input:
        unpack(raw_inputs("edges", "nodes", "distances")),
        ticket=ticket("read_grouped_network"),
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
        mem_mb=megabytes(400, table_mb=10, million_pairs=40, distances_mb=6),
        runtime=minutes(2, table_mb=0.01, million_pairs=0.2),
    params:
        choices=reading_choices,
        sources=raw_sources("edges", "nodes", "distances"),
    script:
        "../../../scripts/inputs/read_grouped_network.py"


rule list_places:
    """List the nodes' coordinates, for the map."""
    input:
        network="results/{network}/network.npz",
        ticket=ticket("list_places"),
    output:
        places="results/{network}/places.csv",
    log:
        "logs/{network}/list_places.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.is_trade),
    group:
        batch("before")
    conda:
        "../../../envs/read.yaml"
    resources:
        mem_mb=megabytes(400, table_mb=8, million_pairs=40),
        runtime=minutes(2, million_pairs=0.2),
    script:
        "../../../scripts/inputs/list_places.py"
