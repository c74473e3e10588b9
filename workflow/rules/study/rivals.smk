# The model beside its rivals.


rule score_rivals:
    """Score the model and its rivals at each level."""
    input:
        network="results/{network}/network.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
        ticket=ticket("score_rivals"),
    output:
        rivals=table("results/{network}/rivals.csv", "{network}"),
    log:
        "logs/{network}/score_rivals.log",
    priority: 1
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(700, table_mb=15, million_pairs=40),
        runtime=minutes(2, table_mb=0.05, million_pairs=0.2),
    params:
        identity=identity,
    script:
        "../../../scripts/study/score_rivals.py"


rule score_held_out:
    """Score the model, other members and rivals on held-out pairs, and whether the model carries."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        ticket=ticket("score_held_out"),
    output:
        models=table("results/{network}/models.csv", "{network}"),
        carried=table("results/{network}/carried.csv", "{network}"),
    log:
        "logs/{network}/score_held_out.log",
    priority: 3
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=megabytes(900, table_mb=15, million_pairs=64),
        runtime=minutes(4, table_mb=0.05, million_pairs=0.2),
    params:
        seed=SETTINGS["seed"],
    script:
        "../../../scripts/study/score_held_out.py"
