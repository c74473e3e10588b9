# From raw files to tidy tables, and from those to one network.
# A raw file's date is ignored. Its checksum is a setting, so that only new content re-runs a rule.


include: "common/read.smk"


rule read_trade:
    """Stream one year of trade into totals for each exporter and importer."""
    input:
        unpack(raw_inputs("trade", "country_codes")),
    output:
        flows="results/{network}/tidy/trade.csv",
        codes="results/{network}/tidy/trade_codes.csv",
        record="results/{network}/tidy/trade.json",
    log:
        "logs/{network}/read_trade.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_trade),
    group:
        batch("before")
    conda:
        "../../envs/read.yaml"
    threads: lambda wildcards: 2 if raw_size("trade", 0, 1)(wildcards) > 20 else 1
    resources:
        **needs(mb=800, minutes=raw_size("trade", 2, 0.005)),
    params:
        **call("read_trade", year=year_of, sources=raw_sources("trade", "country_codes")),
    shell:
        "{params.command} {log:q}"


rule read_gdp:
    """Read every year of GDP into a tidy table."""
    input:
        unpack(raw_inputs("gdp")),
    output:
        table="results/{study}/tidy/gdp.csv",
        record="results/{study}/tidy/gdp.json",
    log:
        "logs/{study}/read_gdp.log",
    localrule: True
    conda:
        "../../envs/read.yaml"
    resources:
        **needs(mb=raw_size("gdp", 400, 20)),
    params:
        **call("read_gdp", sources=raw_sources("gdp")),
    shell:
        "{params.command} {log:q}"


rule read_distances:
    """Read one of GeoDist's distance columns into a tidy table."""
    input:
        unpack(raw_inputs("distances")),
    output:
        table="results/{study}/tidy/distances.csv",
        record="results/{study}/tidy/distances.json",
    log:
        "logs/{study}/read_distances.log",
    localrule: True
    conda:
        "../../envs/read.yaml"
    resources:
        **needs(mb=raw_size("distances", 400, 40)),
    params:
        **call(
            "read_distances", column=setting("distance_column"), sources=raw_sources("distances")
        ),
    shell:
        "{params.command} {log:q}"


rule match_countries:
    """Match the countries of the three sources, and build the binary trade network."""
    input:
        flows="results/{network}/tidy/trade.csv",
        codes="results/{network}/tidy/trade_codes.csv",
        gdp=tidy("gdp.csv"),
        distances=tidy("distances.csv"),
        trade_record="results/{network}/tidy/trade.json",
        gdp_record=tidy("gdp.json"),
        distances_record=tidy("distances.json"),
    output:
        network="results/{network}/network.npz",
        countries=table("results/{network}/countries.csv", "{network}"),
        provenance=table("results/{network}/provenance.json", "{network}"),
    log:
        "logs/{network}/match_countries.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_trade),
    group:
        batch("before")
    conda:
        "../../envs/read.yaml"
    resources:
        **needs(mb=400),
    params:
        **call(
            "match_countries",
            year=year_of,
            rules=setting("countries"),
            minimum_trade=setting("minimum_trade"),
            fill_distances=setting("fill_distances"),
            distance_column=setting("distance_column"),
        ),
    shell:
        "{params.command} {log:q}"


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
        "../../envs/read.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(400, 10), minutes=sized(2, 0.01)),
    params:
        **call("read_network", sources=raw_sources("edges", "nodes", "distances")),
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
        "../../envs/read.yaml"
    resources:
        **needs(mb=sized(400, 10), minutes=sized(2, 0.01)),
    params:
        **call(
            "read_grouped_network",
            column=setting("edges_between"),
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
        "../../envs/read.yaml"
    resources:
        **needs(mb=sized(400, 8)),
    params:
        **call("list_places", coordinates=setting("coordinates"), source=node_table),
    shell:
        "{params.command} {log:q}"
