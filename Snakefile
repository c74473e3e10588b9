# `snakemake --cores N` builds all that needs no download. Settings are in config/config.yaml.
include: "workflow/Snakefile"
