# Whether a network is scale-invariant.


include: "../common/answer.smk"


rule check_scale_invariance:
    """Test the model on the nodes and on every level, and give the answer."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        scores=held_out_scores,
        ticket=ticket("check_scale_invariance"),
    output:
        answer=table("results/{network}/scale_invariance.json", "{network}"),
        findings=table("results/{network}/goodness_of_fit.csv", "{network}"),
    log:
        "logs/{network}/check_scale_invariance.log",
    priority: 3
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(700, table_mb=15, million_pairs=64),
        runtime=minutes(2, table_mb=0.05, million_pairs=0.2),
    params:
        draws=setting("draws"),
        entry=lambda wildcards: "datasets" if study_of(wildcards).is_trade else "networks",
        length_unit=lambda wildcards: study_of(wildcards).length_unit,
        written=written_entry,
        identity=identity,
    script:
        "../../../scripts/study/check_scale_invariance.py"


rule check_recovery:
    """Check that the δ planted in the simulated example is the one that comes out."""
    input:
        planted="results/example/planted.json",
        refits="results/{network}/delta_by_level.csv",
        ticket=ticket("check_recovery"),
    output:
        result="results/{network}/recovery.json",
    log:
        "logs/{network}/check_recovery.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_example),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(2),
    script:
        "../../../scripts/study/check_recovery.py"
