# `snakemake --cores N` builds all that needs no download. Settings are in config/config.yaml.
include: "workflow/Snakefile"


# Snakemake takes no default target from an included file.
rule default:
    input:
        everything,
    localrule: True
