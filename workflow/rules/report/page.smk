# The pages. They open offline, from their files.


rule write_entry_page:
    """Write the page on which to explore the network."""
    input:
        shown=lambda wildcards: entry_inputs(study_of(wildcards)),
    output:
        page="results/{study}/index.html",
    log:
        "logs/{study}/write_entry_page.log",
    localrule: True
    conda:
        "../../../envs/report.yaml"
    resources:
        **needs(mb=500),
    params:
        **call(
            "report/write_entry_page",
            entry=lambda wildcards: page_section(study_of(wildcards)),
            formats=FIGURE_FORMATS,
            captions=entry_captions,
        ),
    shell:
        "{params.command} {log:q}"


rule write_page:
    """Write the front page: each entry's answer, the paper's claims, and its figures."""
    input:
        claims="results/claims.csv",
        shown=[*(file for study in ON_DISK for file in front_inputs(study)), *ANNEALED_FILES],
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
            entries=[page_section(study) for study in ON_DISK],
            paper_figures=paper_figures(),
            more_files=other_annealed_files(),
            skipped=[name for name, study in STUDIES.items() if study not in ON_DISK],
            formats=FIGURE_FORMATS,
            captions=lambda wildcards: captions_of(PAPER_FIGURES),
        ),
    shell:
        "{params.command} {log:q}"
