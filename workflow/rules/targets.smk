# What users ask for by name, and what a run says when it ends.


include: "common/targets.smk"


rule annealed:
    """Build the annealed model's figures, the schematics, and the claims that need no data."""
    input:
        EVERY_ANNEALED_FILE,
    localrule: True


for named in STUDIES.values():
    if workflow.is_rule(named.name):
        refuse_config(f"`{named.section}.{named.name}`: a rule has that name. Choose another.")

    rule:
        name:
            named.name
        input:
            one_study(named),
        localrule: True


RUN.watch(STUDIES.values(), study_of, IDLE_KEYS)
