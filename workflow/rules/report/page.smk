# The page.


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
        "../../../envs/report.yaml"
    resources:
        **needs(mb=400),
    params:
        **call(
            "report/write_page",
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
