# Raw files that are not on disk.


include: "../common/download.smk"


rule download:
    """Fetch a raw file that is not on disk, or one year out of BACI's archive."""
    output:
        file="resources/{raw_file}",
    log:
        "logs/download/{raw_file}.log",
    wildcard_constraints:
        raw_file=one_of(TO_FETCH),
    localrule: True
    conda:
        "../../../envs/retrieve.yaml"
    resources:
        mem_mb=megabytes(200),
        runtime=minutes(120),
    params:
        url=to_fetch(lambda file: file.address),
        secret_url=to_fetch(lambda file: secret_pipe(file.address, file.path)),
        year=to_fetch(lambda file: file.year),
        archive=to_fetch(lambda file: file.archive and str(file.archive)),
        sha256=to_fetch(lambda file: file.required_checksum),
        timeout=SETTINGS["download"]["timeout"],
        retries=SETTINGS["download"]["retries"],
    script:
        "../../../scripts/inputs/download.py"
