# The files behind each target.

import time

from netrenorm_planning.locking import hold_lock
from netrenorm_planning.products import intermediate_files
from netrenorm_planning.terminal import logged_problems, missing_notes, say_last, skipped_notes

STARTED = time.time()
EVERY_ANNEALED_FILE = [*ANNEALED_FILES, *ANNEALED_CHUNKS, "results/schematics/dendrogram_cuts.json"]


def every_file_of(study):
    return [*files_of(study), *(f"results/{file}" for file in intermediate_files(study))]


def everything(wildcards):
    if workflow.is_main_process:
        say_last("skipped", lambda: skipped_notes(STUDIES.values(), sys.argv[1:]))
    studies = [file for study in ON_DISK for file in every_file_of(study)]
    return [*studies, *EVERY_ANNEALED_FILE, "results/claims.csv", "results/index.html"]


def one_study(study):
    def files(wildcards):
        say_last(study.name, lambda: missing_notes(study))
        # Naming the absent raw files has them fetched, and keeps old results from passing for new.
        return [*(str(file.path) for file in study.missing()), *every_file_of(study)]

    return files
