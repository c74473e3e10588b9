# δ carried from other levels, and followed over the years.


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
