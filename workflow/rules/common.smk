# The settings, and the few functions that every rule is written with.

import math
import re

from snakemake.settings.types import DeploymentMethod

from netrenorm_planning.configfiles import check_encoding, respell
from netrenorm_planning.launching import as_text, prepare_scripts
from netrenorm_planning.run import Run
from netrenorm_planning.sizes import extent

# The planner has loaded the netrenorm_config that came with it.
from netrenorm_config.addresses import conceal
from netrenorm_config.combinations import check_keys
from netrenorm_config.settings import ConfigError, load_settings
from netrenorm_config.studies import EXAMPLE_FILES, find_studies


def refuse_config(problem):
    files = ", ".join(dict.fromkeys(map(str, workflow.configfiles))) or "the importing workflow"
    sys.exit(f"Error in the config ({files}):\n{problem}\nconfig/README.md explains each key.")


CONFIG_FILE = Path("config/config.yaml")
if not CONFIG_FILE.exists():
    CONFIG_FILE = WORKFLOW.parent / CONFIG_FILE

try:
    check_encoding(CONFIG_FILE)
except ConfigError as error:
    sys.exit(f"Error in the config: {error}")


configfile: str(CONFIG_FILE)


try:
    respell(config, workflow.configfiles)
    conceal(config, sys.argv, workflow.config_settings.config_args)
    SETTINGS = load_settings(config, workflow.config_settings.config)
    STUDIES = find_studies(SETTINGS)
    IDLE_KEYS = check_keys(config, STUDIES)
except ConfigError as error:
    refuse_config(error)

prepare_scripts(DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method)

RUN = Run(workflow, rules, STUDIES, IDLE_KEYS)
ON_CLUSTER = (workflow.resource_settings.nodes or 1) > 1
FIGURE_FORMATS = SETTINGS["figures"]["formats"]
FIGURE_STYLE = {key: as_text(SETTINGS["figures"][key]) for key in ("dpi", "style")}


def ticket(name):
    """The input that runs a job of this rule again when its results are out of date.

    It is ancient as long as the job's params, inputs, script and library code are what they were.
    """

    def file(wildcards):
        path, is_current = RUN.ticket(name, dict(wildcards.items()), study_of(wildcards))
        return ancient(path) if is_current else path

    return file


def one_of(names):
    """A wildcard constraint that only these names meet."""
    return "|".join(map(re.escape, names)) or "(?!)"


def networks_that(test):
    return one_of(name for study in STUDIES.values() if test(study) for name in study.networks)


def study_of(wildcards):
    """None for a job that belongs to no data set or network."""
    place = getattr(wildcards, "study", None) or getattr(wildcards, "network", "")
    return STUDIES.get(place.split("/")[0])


def setting(key):
    """A data set's or network's own value for a key of the config."""
    return lambda wildcards: as_text(study_of(wildcards).settings.get(key))


def identity(wildcards):
    """What a job's random numbers derive from."""
    return [SETTINGS["seed"], wildcards.network]


def minutes(base, **rates):
    """`base`, and so much more for each unit of the entry's `extent`. Each retry doubles it."""

    def amount(wildcards, attempt):
        sizes = extent(study_of(wildcards)) if rates else {}
        more = sum(rate * sizes[unit] for unit, rate in rates.items())
        return math.ceil(
            ((base(wildcards) if callable(base) else base) + more) * 2 ** (attempt - 1)
        )

    return amount


def megabytes(base, **rates):
    """As `minutes`, with room for the two Snakemakes that Slurm's executor starts around a job."""
    return lambda wildcards, attempt: minutes(base, **rates)(wildcards, attempt) + 350 * ON_CLUSTER


def chunk_count(wildcards):
    return study_of(wildcards).chunks


def batch(stage):
    """The group in which a cluster runs a network's short jobs, as one submission.

    An ensemble of several chunks splits it into "before" and "after", and its chunks go alone.
    """
    return lambda wildcards: "network" if chunk_count(wildcards) == 1 else stage


def raw_addresses(wildcards):
    """The files behind a network, for messages."""
    return as_text(study_of(wildcards).addresses)


def threads_by_size(wildcards):
    """Sums over pairs keep two threads busy. Of a sparse network's steps only parts do, so on
    few cores it is quicker to run two steps side by side.
    """
    size = extent(study := study_of(wildcards))
    has_spare_cores = ON_CLUSTER or (workflow.resource_settings.cores or 1) >= 4
    has_tree = study.is_observed and "distances" in study.settings and not size["million_pairs"]
    sums_pairs = has_tree or size["million_pairs"] > 4
    return 2 if sums_pairs or (size["table_mb"] > 10 and has_spare_cores) else 1


def each_year(name):
    return lambda wildcards: [f"results/{one}/{name}" for one in study_of(wildcards).networks]


def credit(wildcards):
    return as_text(study_of(wildcards).credit)


def figure(stem, category, subcategory=None):
    """A figure's files, one a format. Its caption is workflow/report/NAME.rst."""
    name = stem.rpartition("/")[2]
    shown = "png" if "png" in FIGURE_FORMATS else FIGURE_FORMATS[0]
    files = {suffix: f"{stem}.{suffix}" for suffix in FIGURE_FORMATS}
    files[shown] = report(
        files[shown],
        caption=f"../../report/{name}.rst",
        category=category,
        subcategory=subcategory or "Figures",
        labels={"figure": name.replace("_", " ")},
    )
    return list(files.values())


def table(path, category, caption=None):
    """A table that `--report` shows. Its caption is workflow/report/NAME_table.rst."""
    name = Path(path).stem
    return report(
        path,
        caption=f"../../report/{caption or name}_table.rst",
        category=category,
        subcategory="Tables",
        labels={"table": name.replace("_", " ")},
    )


# Snakemake then puts the old results back when a step fails.
outputflags:
    update,


wildcard_constraints:
    study=one_of(STUDIES),
    network=networks_that(lambda study: True),
