# The model beside its rivals.


rule score_rivals:
    """Score the model and its rivals at each level."""
    input:
        network="results/{network}/network.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
    output:
        rivals=table("results/{network}/rivals.csv", "{network}"),
    log:
        "logs/{network}/score_rivals.log",
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(700, 15), minutes=sized(2, 0.05)),
    params:
        **call("study/score_rivals", identity=identity),
    shell:
        "{params.command} {log:q}"
