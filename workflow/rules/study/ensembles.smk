# Graphs drawn from the model at every level, and their statistics.
# These two steps are the longest chain of a run, and so go first.


rule sample_ensemble:
    """Draw one chunk of graphs from the model at every level."""
    input:
        levels="results/{network}/levels.npz",
        ticket=ticket("sample_ensemble"),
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
        mem_mb=megabytes(
            700, table_mb=25, million_pairs=40, million_drawn_links=16, thousand_samples=70
        ),
        runtime=minutes(
            5, table_mb=0.05, million_pairs=0.2, million_drawn_links=0.005, thousand_samples=0.5
        ),
    params:
        samples=setting("samples"),
        chunk=lambda wildcards: int(wildcards.chunk),
        chunks=chunk_count,
        identity=identity,
    script:
        "../../../scripts/study/sample_ensemble.py"


rule measure_ensemble:
    """Set each property of the observed graphs beside its expected value and 95% band."""
    input:
        levels="results/{network}/levels.npz",
        chunks=lambda wildcards: [
            f"results/{wildcards.network}/ensemble/chunk_{chunk}.npz"
            for chunk in range(chunk_count(wildcards))
        ],
        refits="results/{network}/delta_by_level.csv",
        ticket=ticket("measure_ensemble"),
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
        mem_mb=megabytes(
            700, table_mb=25, million_pairs=40, million_drawn_nodes=100, thousand_samples=70
        ),
        runtime=minutes(
            5, table_mb=0.1, million_pairs=0.2, million_drawn_nodes=0.1, thousand_samples=0.5
        ),
    script:
        "../../../scripts/study/measure_ensemble.py"
