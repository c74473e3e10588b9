# The files behind each target.

from netrenorm_planning.products import intermediate_files
from netrenorm_planning.run import SUMMARIES, Run

RUN = Run.of(workflow, USES_CONDA)
EVERY_ANNEALED_FILE = [*ANNEALED_FILES, *ANNEALED_CHUNKS, "results/schematics/dendrogram_cuts.json"]


def every_file_of(study):
    return [*files_of(study), *(f"results/{file}" for file in intermediate_files(study))]


def everything(wildcards):
    RUN.build_everything()
    studies = [file for study in ON_DISK for file in every_file_of(study)]
    return [*studies, *EVERY_ANNEALED_FILE, *SUMMARIES]


def one_study(study):
    def files(wildcards):
        return [*every_file_of(study), *RUN.build_entry(study)]

    return files
