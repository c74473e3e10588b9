# The model beside its rivals.


rule score_rivals:
    """Score the model and its rivals at each level."""
    input:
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
        **call("study/score_rivals", self_loops=setting("self_loops"), identity=identity),
    shell:
        "{params.command} {log:q}"
