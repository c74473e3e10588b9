# Graphs drawn from the model at every level, and their statistics.

ENSEMBLE_MEMORY = megabytes(
    600, table_mb=14, million_pairs=40, million_held_values=8, thousand_samples=200
)
ENSEMBLE_MINUTES = minutes(
    5, table_mb=0.05, million_pairs=0.2, million_drawn_links=0.03, thousand_samples=0.5
)


rule sample_ensemble:
    """Draw a further chunk of graphs, where `samples` is above `chunk_size`."""
    input:
        levels="results/{network}/levels.npz",
        ticket=ticket("sample_ensemble"),
    output:
        graphs="results/{network}/ensemble/chunk_{chunk}.npz",
    log:
        "logs/{network}/sample_ensemble_{chunk}.log",
    wildcard_constraints:
        chunk=r"[1-9]\d*",
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=ENSEMBLE_MEMORY,
        runtime=ENSEMBLE_MINUTES,
    params:
        samples=setting("samples"),
        chunk=lambda wildcards: int(wildcards.chunk),
        chunks=chunk_count,
        keeps_all=lambda wildcards: study_of(wildcards).is_trade,
        identity=identity,
    script:
        "../../../scripts/study/sample_ensemble.py"


rule measure_ensemble:
    """Draw graphs, and set each observed property beside its expected value and 95% band."""
    input:
        levels="results/{network}/levels.npz",
        others=lambda wildcards: [
            f"results/{wildcards.network}/ensemble/chunk_{chunk}.npz"
            for chunk in range(1, chunk_count(wildcards))
        ],
        ticket=ticket("measure_ensemble"),
    output:
        graphs="results/{network}/ensemble/chunk_0.npz",
        by_level=table("results/{network}/levels.csv", "{network}"),
        by_node=table("results/{network}/nodes.csv", "{network}"),
    log:
        "logs/{network}/measure_ensemble.log",
    priority: 2
    group:
        batch("after")
    conda:
        "../../../envs/model.yaml"
    threads: threads_by_size
    resources:
        mem_mb=ENSEMBLE_MEMORY,
        runtime=ENSEMBLE_MINUTES,
    params:
        samples=setting("samples"),
        chunks=chunk_count,
        keeps_all=lambda wildcards: study_of(wildcards).is_trade,
        self_loops=setting("self_loops"),
        identity=identity,
    script:
        "../../../scripts/study/measure_ensemble.py"
