# The paper's claims. Those about trade cover every real data set whose raw files are on disk.

from netrenorm_config.products import network_tables, year_tables

EVIDENCE = {"calibration.json", "scale_invariance.json"}
EVIDENCE |= {"levels.csv", "nodes.csv", "recalibrated.csv", "years.csv"}
MODEL_KEYS = ["fitness_exponent", "distance_exponent", "ultrametric", "communities"]
TRADE_MODELS = {
    study.headline: {key: study.settings.get(key) for key in MODEL_KEYS} for study in REAL_TRADE
}


rule claims_theory:
    """Check the paper's exact statements and printed formulas on small cases."""
    input:
        ticket=ticket("claims_theory"),
    output:
        claims="results/claims/theory.csv",
    log:
        "logs/claims/theory.log",
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        seed=SETTINGS["seed"],
        realizations=min(ANNEALED["realizations"], 100),
    script:
        "../../../scripts/paper/claims_theory.py"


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
        ticket=ticket("collect_claims"),
    output:
        claims=table("results/claims.csv", "Claims"),
    log:
        "logs/claims/collect.log",
    localrule: True
    conda:
        "../../../envs/model.yaml"
    resources:
        mem_mb=megabytes(300),
        runtime=minutes(2),
    params:
        networks=TRADE_MODELS,
    script:
        "../../../scripts/paper/collect_claims.py"
