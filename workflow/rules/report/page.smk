# The pages. They open offline, from their files.


rule write_entry_page:
    """Write the page on which to explore the network."""
    input:
        shown=lambda wildcards: entry_inputs(study_of(wildcards)),
        ticket=ticket("write_entry_page"),
    output:
        page="results/{study}/index.html",
    log:
        "logs/{study}/write_entry_page.log",
    localrule: True
    conda:
        "../../../envs/report.yaml"
    resources:
        mem_mb=megabytes(500),
        runtime=minutes(2),
    params:
        entry=lambda wildcards: page_section(study_of(wildcards)),
        formats=FIGURE_FORMATS,
        captions=lambda wildcards: entry_captions(study_of(wildcards)),
    script:
        "../../../scripts/report/write_entry_page.py"


rule write_page:
    """Write the front page: each entry's answer, the paper's claims, and its figures."""
    input:
        claims="results/claims.csv",
        shown=[*(file for study in ON_DISK for file in front_inputs(study)), *ANNEALED_FILES],
        ticket=ticket("write_page"),
    output:
        page="results/index.html",
    log:
        "logs/write_page.log",
    localrule: True
    conda:
        "../../../envs/report.yaml"
    resources:
        mem_mb=megabytes(400),
        runtime=minutes(2),
    params:
        entries=[page_section(study) for study in ON_DISK],
        paper_figures=paper_figures(),
        more_files=other_annealed_files(),
        skipped=[name for name, study in STUDIES.items() if study not in ON_DISK],
        formats=FIGURE_FORMATS,
        captions=lambda wildcards: captions_of(PAPER_FIGURES),
    script:
        "../../../scripts/report/write_page.py"
