# Which raw files are to be fetched.

from netrenorm_config.addresses import secret_pipe

# A file that is on disk matches no rule, so Snakemake can neither delete nor refresh it.
TO_FETCH = {
    file.path.relative_to("resources").as_posix(): file
    for study in STUDIES.values()
    for file in study.missing()
    if file.is_remote
}


def to_fetch(describe):
    def param(wildcards):
        RUN.begin()  # A download has no ticket, and may be the run's only job.
        return describe(TO_FETCH[wildcards.raw_file])

    return param
