# A sweep's further years, and δ carried from other levels and followed over the years.


include: "../common/years.smk"


rule study_year:
    """Take one more year of a sweep from its tidy tables to its results, in a single job."""
    input:
        tidy=tidy_files,
        ticket=ticket("study_year"),
    output:
        network="results/{network}/network.npz",
        countries=table("results/{network}/countries.csv", "{network}"),
        provenance=table("results/{network}/provenance.json", "{network}"),
        files=[
            *(table(f"results/{{network}}/{name}", "{network}") for name in YEAR_TABLES),
            *(f"results/{{network}}/{name}" for name in YEAR_DATA),
        ],
    log:
        "logs/{network}/study_year.log",
    wildcard_constraints:
        network=one_of(FURTHER_YEARS),
    group:
        batch("before")
    conda:
        "../../../envs/read.yaml"  # which holds all of model.yaml
    resources:
        mem_mb=megabytes(700, thousand_samples=70),
        runtime=minutes(10, thousand_samples=1),
    params:
        matching=matching_keys,
        settings=lambda wildcards: {key: setting(key)(wildcards) for key in YEAR_KEYS},
        source=raw_addresses,
        length_unit=lambda wildcards: study_of(wildcards).length_unit,
        identity=identity,
    script:
        "../../../scripts/study/study_year.py"


# These steps of a year take less time than starting a job for each would. The bytes are the same.
ruleorder: study_year > match_countries > cluster_nodes > calibrate > renormalize > tabulate_levels
ruleorder: study_year > measure_ensemble > check_scale_invariance > score_rivals > reconstruct


rule recalibrate:
    """Carry each level's own δ to all levels, and measure the global properties' errors."""
    input:
        levels="results/{network}/levels.npz",
        refits="results/{network}/delta_by_level.csv",
        ticket=ticket("recalibrate"),
    output:
        errors=table("results/{network}/recalibrated.csv", "{network}"),
    log:
        "logs/{network}/recalibrate.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_trade),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        identity=identity,
    script:
        "../../../scripts/study/recalibrate.py"


rule compare_years:
    """Gather δ and the model's errors for each year of a data set."""
    input:
        calibrations=each_year("calibration.json"),
        answers=each_year("scale_invariance.json"),
        levels=each_year("levels.csv"),
        ticket=ticket("compare_years"),
    output:
        table=table("results/{study}/years.csv", "{study}"),
    log:
        "logs/{study}/compare_years.log",
    localrule: True
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(2),
    params:
        years=lambda wildcards: study_of(wildcards).years,
    script:
        "../../../scripts/study/compare_years.py"
