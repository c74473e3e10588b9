# Tests of the model beyond the paper's figures.


rule refit_delta:
    """Fit δ afresh at each level, and test whether it is flat."""
    input:
        levels="results/{network}/levels.npz",
    output:
        refits=table("results/{network}/delta_by_level.csv", "{network}"),
        answer=table("results/{network}/scale_invariance.json", "{network}"),
    log:
        "logs/{network}/refit_delta.log",
    group:
        batch("before")
    conda:
        "../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(500, 15), minutes=sized(2, 0.05)),
    params:
        **call("refit_delta", self_loops=setting("self_loops")),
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
        "../../envs/model.yaml"
    resources:
        **needs(mb=300),
    params:
        **call("check_recovery"),
    shell:
        "{params.command} {log:q}"


rule recalibrate:
    """Carry each level's own δ to all levels, and measure the global properties' errors."""
    input:
        levels="results/{network}/levels.npz",
        refits="results/{network}/delta_by_level.csv",
    output:
        errors=table("results/{network}/recalibrated.csv", "{network}"),
    log:
        "logs/{network}/recalibrate.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.is_trade),
    group:
        batch("before")
    conda:
        "../../envs/model.yaml"
    resources:
        **needs(mb=500),
    params:
        **call("recalibrate", identity=identity),
    shell:
        "{params.command} {log:q}"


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
        "../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(700, 15), minutes=sized(2, 0.05)),
    params:
        **call("score_rivals", self_loops=setting("self_loops"), identity=identity),
    shell:
        "{params.command} {log:q}"


rule reconstruct:
    """Infer the network from each of its coarse graphs, and score that against the truth."""
    input:
        network="results/{network}/network.npz",
        levels="results/{network}/levels.npz",
    output:
        scores=table("results/{network}/reconstruction.csv", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
    log:
        "logs/{network}/reconstruct.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../envs/model.yaml"
    threads: threads_by_size
    resources:
        **needs(mb=sized(900, 25), minutes=sized(2, 0.05)),
    params:
        **call(
            "reconstruct",
            blocks=setting("reconstruct_from"),
            samples=setting("reconstructions"),
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"


rule reconstruct_members:
    """Infer the links between nodes from the links between their groups."""
    input:
        members="results/{network}/members.npz",
        group_links="results/{network}/group_links.npz",
    output:
        calibration=table("results/{network}/calibration.json", "{network}"),
        links="results/{network}/reconstructed_links.csv",
        graphs="results/{network}/reconstructed/chunk_0.npz",
    log:
        "logs/{network}/reconstruct_members.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../envs/model.yaml"
    resources:
        **needs(mb=sized(900, 25), minutes=sized(2, 0.05)),
    params:
        **call(
            "reconstruct_members",
            column=setting("edges_between"),
            distance_exponent=setting("distance_exponent"),
            samples=setting("reconstructions"),
            source=raw_addresses,
            identity=identity,
        ),
    shell:
        "{params.command} {log:q}"


rule compare_years:
    """Gather δ and the model's errors for each year of a data set."""
    input:
        calibrations=each_year("calibration.json"),
        answers=each_year("scale_invariance.json"),
        levels=each_year("levels.csv"),
    output:
        table=table("results/{study}/years.csv", "{study}"),
    log:
        "logs/{study}/compare_years.log",
    localrule: True
    conda:
        "../../envs/model.yaml"
    resources:
        **needs(mb=300),
    params:
        **call("compare_years", years=lambda wildcards: study_of(wildcards).years),
    shell:
        "{params.command} {log:q}"
