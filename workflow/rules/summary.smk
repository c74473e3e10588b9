# The claims table and the page. They cover every data set whose raw files are on disk.


include: "common/summary.smk"


rule collect_claims:
    """Check the paper's claims about trade, and gather them with all the others."""
    input:
        others=["results/claims/theory.csv", "results/claims/annealed.csv"],
        evidence=[
            f"results/{file}"
            for study in REAL_TRADE
            for file in network_tables(study, study.headline) + year_tables(study)
        ],
    output:
        claims=table("results/claims.csv", "Claims"),
    log:
        "logs/claims/collect.log",
    localrule: True
    conda:
        "../../envs/model.yaml"
    resources:
        **needs(mb=300),
    params:
        **call("collect_claims", networks=[study.headline for study in REAL_TRADE]),
    shell:
        "{params.command} {log:q}"


rule write_page:
    """Write the claims, numbers, figures and provenance into one page that opens offline."""
    input:
        claims="results/claims.csv",
        shown=[*(file for study in ON_DISK for file in files_of(study)), *ANNEALED_FILES],
    output:
        page="results/index.html",
    log:
        "logs/write_page.log",
    localrule: True
    conda:
        "../../envs/report.yaml"
    resources:
        **needs(mb=400),
    params:
        **call(
            "write_page",
            studies=[page_section(study) for study in ON_DISK],
            annealed={
                "figures": in_results(ANNEALED_FIGURES),
                "tables": in_results(ANNEALED_TABLES),
            },
            schematics=in_results(SCHEMATIC_FIGURES),
            skipped=[name for name, study in STUDIES.items() if study not in ON_DISK],
            formats=FIGURE_FORMATS,
            captions=page_captions,
        ),
    shell:
        "{params.command} {log:q}"
