# The paper's claims. Those about trade cover every real data set whose raw files are on disk.

EVIDENCE = {"calibration.json", "scale_invariance.json"}
EVIDENCE |= {"levels.csv", "nodes.csv", "recalibrated.csv", "years.csv"}
MODEL_KEYS = ["fitness_exponent", "distance_exponent", "ultrametric", "communities"]
TRADE_MODELS = {
    study.headline: {key: study.settings.get(key) for key in MODEL_KEYS} for study in REAL_TRADE
}


rule claims_annealed:
    """Check what the paper says of the annealed model against the ensembles."""
    input:
        chunks=ANNEALED_CHUNKS,
    output:
        claims="results/claims/annealed.csv",
    log:
        "logs/claims/annealed.log",
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=400 + 0.05 * len(ALPHAS) * ANNEALED["realizations"]),
    params:
        **call("paper/claims_annealed"),
    shell:
        "{params.command} {log:q}"


rule claims_theory:
    """Check the paper's exact statements and printed formulas on small cases."""
    output:
        claims="results/claims/theory.csv",
    log:
        "logs/claims/theory.log",
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=500),
    params:
        **call(
            "paper/claims_theory",
            seed=SETTINGS["seed"],
            realizations=min(ANNEALED["realizations"], 100),
        ),
    shell:
        "{params.command} {log:q}"


rule collect_claims:
    """Check the paper's claims about trade, and gather them with all the others."""
    input:
        others=["results/claims/theory.csv", "results/claims/annealed.csv"],
        evidence=[
            f"results/{file}"
            for study in REAL_TRADE
            for file in network_tables(study, study.headline) + year_tables(study)
            if file.rpartition("/")[2] in EVIDENCE
        ],
    output:
        claims=table("results/claims.csv", "Claims"),
    log:
        "logs/claims/collect.log",
    localrule: True
    conda:
        "../../../envs/model.yaml"
    resources:
        **needs(mb=300),
    params:
        **call("paper/collect_claims", networks=TRADE_MODELS),
    shell:
        "{params.command} {log:q}"
