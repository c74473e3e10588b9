# Graphs drawn from the model at every level, and their statistics.
# These two steps are the longest chain of a run, and so go first.


rule sample_ensemble:
    """Draw one chunk of graphs from the model at every level."""
    input:
        levels="results/{network}/levels.npz",
    output:
        graphs="results/{network}/ensemble/chunk_{chunk}.npz",
    log:
        "logs/{network}/sample_ensemble_{chunk}.log",
    priority: 1
    group:
        batch(None)
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(
            mb=by_samples(sized(700, 25), chunk=True),
            minutes=by_samples(sized(5, 0.05), chunk=True),
        ),
    params:
        **call(
            "study/sample_ensemble",
            samples=setting("samples"),
            chunk=lambda wildcards: int(wildcards.chunk),
            chunks=chunk_count,
            identity=lambda wildcards: [SETTINGS["seed"], wildcards.network],
        ),
    shell:
        "{params.command} {log:q}"


rule measure_ensemble:
    """Set each property of the observed graphs beside its expected value and 95% band."""
    input:
        levels="results/{network}/levels.npz",
        chunks=lambda wildcards: [
            f"results/{wildcards.network}/ensemble/chunk_{chunk}.npz"
            for chunk in range(chunk_count(wildcards))
        ],
        refits="results/{network}/delta_by_level.csv",
    output:
        by_level=table("results/{network}/levels.csv", "{network}"),
        by_node=table("results/{network}/nodes.csv", "{network}"),
    log:
        "logs/{network}/measure_ensemble.log",
    priority: 1
    group:
        batch("after")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=by_samples(sized(700, 25)), minutes=by_samples(sized(5, 0.1))),
    params:
        **call("study/measure_ensemble"),
    shell:
        "{params.command} {log:q}"
