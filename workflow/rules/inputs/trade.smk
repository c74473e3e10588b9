# From the publishers' files, or the simulated example's, to one network of countries.


rule simulate_example:
    """Draw GDP and trade from a planted δ, and write them in the publishers' formats."""
    input:
        ticket=ticket("simulate_example"),
    output:
        **EXAMPLE_FILES,
        planted="results/example/planted.json",
    log:
        "logs/example/simulate.log",
    localrule: True
    conda:
        "../../../envs/read.yaml"
    resources:
        mem_mb=megabytes(400),
        runtime=minutes(2),
    params:
        year=STUDIES["example"].years[0],
        delta=SETTINGS["example"].get("delta"),
        identity=[SETTINGS["seed"]],
    script:
        "../../../scripts/inputs/simulate_example.py"


rule read_trade:
    """Stream one year of trade into totals for each exporter and importer."""
    input:
        unpack(raw_inputs("trade", "country_codes")),
        ticket=ticket("read_trade"),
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
        "../../../envs/read.yaml"
    threads: lambda wildcards: 2 if extent(study_of(wildcards))["trade_mb"] > 20 else 1
    resources:
        mem_mb=megabytes(800),
        runtime=minutes(2, trade_mb=0.005),
    params:
        year=year_of,
        sources=raw_sources("trade", "country_codes"),
    script:
        "../../../scripts/inputs/read_trade.py"


rule read_gdp:
    """Read every year of GDP into a tidy table."""
    input:
        unpack(raw_inputs("gdp")),
        ticket=ticket("read_gdp"),
    output:
        table="results/{study}/tidy/gdp.csv",
        record="results/{study}/tidy/gdp.json",
    log:
        "logs/{study}/read_gdp.log",
    localrule: True
    conda:
        "../../../envs/read.yaml"
    resources:
        mem_mb=megabytes(400, gdp_mb=20),
        runtime=minutes(2),
    params:
        sources=raw_sources("gdp"),
    script:
        "../../../scripts/inputs/read_gdp.py"


rule read_distances:
    """Read one of GeoDist's distance columns into a tidy table, and list the maps' cities."""
    input:
        unpack(raw_inputs("distances")),
        ticket=ticket("read_distances"),
    output:
        table="results/{study}/tidy/distances.csv",
        centres="results/{study}/tidy/centres.csv",
        record="results/{study}/tidy/distances.json",
        places="results/{study}/places.csv",
    log:
        "logs/{study}/read_distances.log",
    wildcard_constraints:
        study=one_of(name for name, study in STUDIES.items() if study.is_trade),
    localrule: True
    conda:
        "../../../envs/read.yaml"
    resources:
        mem_mb=megabytes(400, distances_mb=40),
        runtime=minutes(2),
    params:
        column=setting("distance_column"),
        sources=raw_sources("distances"),
    script:
        "../../../scripts/inputs/read_distances.py"


rule match_countries:
    """Match the countries of the three sources, and build the trade network."""
    input:
        tidy=tidy_files,
        ticket=ticket("match_countries"),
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
        "../../../envs/read.yaml"
    resources:
        mem_mb=megabytes(400),
        runtime=minutes(2),
    params:
        matching=matching_keys,
    script:
        "../../../scripts/inputs/match_countries.py"
