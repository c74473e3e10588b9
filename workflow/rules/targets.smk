"""What users ask for by name, and what a run says when it ends."""

import time

from netrenorm_planning.locking import hold_lock
from netrenorm_planning.terminal import logged_problems, missing_notes, say_last, skipped_notes

STARTED = time.time()


def everything(wildcards):
    if workflow.is_main_process:
        say_last("skipped", lambda: skipped_notes(STUDIES.values(), sys.argv[1:]))
    return ["results/index.html"]


def one_study(study):
    def files(wildcards):
        say_last(study.name, lambda: missing_notes(study))
        # Naming the absent raw files has them fetched, and keeps old results from passing for new.
        return [*(str(file.path) for file in study.missing()), *files_of(study)]

    return files


rule annealed:
    """Build the annealed model's figures, the schematics, and the claims that need no data."""
    input:
        ANNEALED_FILES,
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


onstart:
    if not hold_lock():
        sys.exit("Another run is at work in this folder. Wait for it, or use --directory.")
    say_last("problems", lambda: logged_problems(STARTED))
