# What the figures and the page need computed.


rule view_levels:
    """Lay out each level, and list the least likely links and absences."""
    input:
        network="results/{network}/network.npz",
        hierarchy="results/{network}/hierarchy.npz",
        calibration="results/{network}/calibration.json",
        levels="results/{network}/levels.npz",
    output:
        views="results/{network}/views.npz",
        surprises=table("results/{network}/surprises.csv", "{network}"),
        distributions="results/{network}/distributions.csv",
    log:
        "logs/{network}/view_levels.log",
    wildcard_constraints:
        network=networks_that(lambda study: not study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=sized(700, 20), minutes=sized(2, 0.02)),
    params:
        **call("report/view_levels"),
    shell:
        "{params.command} {log:q}"


rule view_members:
    """Lay out the nodes and the groups."""
    input:
        members="results/{network}/members.npz",
        group_links="results/{network}/group_links.npz",
        links="results/{network}/reconstructed_links.csv",
    output:
        views="results/{network}/views.npz",
    log:
        "logs/{network}/view_members.log",
    wildcard_constraints:
        network=networks_that(lambda study: study.only_reconstructs),
    group:
        batch("before")
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=sized(900, 25), minutes=sized(2, 0.02)),
    params:
        **call("report/view_members", column=setting("edges_between")),
    shell:
        "{params.command} {log:q}"
