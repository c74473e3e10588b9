# Whether a network is scale-invariant.


rule refit_delta:
    """Fit δ afresh at each level, and test the model on the nodes and on every level."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
    output:
        refits=table("results/{network}/delta_by_level.csv", "{network}"),
        answer=table("results/{network}/scale_invariance.json", "{network}"),
        findings=table("results/{network}/goodness_of_fit.csv", "{network}"),
    log:
        "logs/{network}/refit_delta.log",
    priority: 1  # measure_ensemble waits for it
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(500, 15), minutes=sized(2, 0.05)),
    params:
        **call(
            "study/refit_delta",
            self_loops=setting("self_loops"),
            draws=setting("draws"),
            entry=lambda wildcards: "datasets" if study_of(wildcards).is_trade else "networks",
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"


rule check_recovery:
    """Check that the δ planted in the simulated example is the one that comes out."""
    input:
        planted="results/example/planted.json",
        refits="results/{network}/delta_by_level.csv",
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
        **needs(mb=300),
    params:
        **call("study/check_recovery"),
    shell:
        "{params.command} {log:q}"
