# What users ask for by name.


include: "common/targets.smk"


rule annealed:
    """Build the annealed model's figures, the schematics, and the claims that need no data."""
    input:
        EVERY_ANNEALED_FILE,
    localrule: True


for target, files in TARGETS.items():

    rule:
        name:
            target
        input:
            files,
        localrule: True
