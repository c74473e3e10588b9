# The settings, and the few functions that every rule is written with.

import re

from snakemake.settings.types import DeploymentMethod

from netrenorm_planning.addresses import conceal
from netrenorm_planning.combinations import check_keys
from netrenorm_planning.configfiles import check_encoding, respell_names
from netrenorm_planning.jobs import Step
from netrenorm_planning.settings import ConfigError, load_settings
from netrenorm_planning.sizes import SUBMISSION_MB, extent, resources
from netrenorm_planning.studies import EXAMPLE_FILES, find_studies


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
    respell_names(config, workflow.configfiles)
    conceal(config, sys.argv, workflow.config_settings.config_args)
    SETTINGS = load_settings(config, workflow.config_settings.config)
    STUDIES = find_studies(SETTINGS)
    IDLE_KEYS = check_keys(config, STUDIES)
except ConfigError as error:
    refuse_config(error)

USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
FIGURE_FORMATS = SETTINGS["figures"]["formats"]
FIGURE_STYLE = {key: SETTINGS["figures"][key] for key in ("dpi", "style")}


def call(script, **settings):
    """The params that run `main` of scripts/SCRIPT.py on the rule's files and these settings."""
    # -s keeps the packages of the user's site folder out of a pinned environment.
    python = ["python", "-s", "-P"] if USES_CONDA else [sys.executable, "-P"]
    return {"command": Step(python, script, settings)}


def one_of(names):
    """A wildcard constraint that only these names meet."""
    return "|".join(map(re.escape, names)) or "(?!)"


def networks_that(test):
    return one_of(name for study in STUDIES.values() if test(study) for name in study.networks)


def study_of(wildcards):
    """None for a job that belongs to no data set or network."""
    return STUDIES.get((wildcards.get("study") or wildcards.get("network", "")).split("/")[0])


def setting(key):
    """A data set's or network's own value for a key of the config."""
    return lambda wildcards: study_of(wildcards).settings.get(key)


def identity(wildcards):
    """What a job's random numbers derive from."""
    return [SETTINGS["seed"], *wildcards]


def needs(mb=400, minutes=2):
    """A rule's resources, to which netrenorm_planning/sizes.py adds for distances and samples."""

    def with_snakemake(wildcards):
        is_submitted = not workflow.local_exec
        return (mb(wildcards) if callable(mb) else mb) + SUBMISSION_MB * is_submitted

    return resources(with_snakemake, minutes, study_of)


def sized(base, per_mb):
    """An amount that grows with the megabytes that a user's network takes as plain tables."""
    return lambda wildcards: base + per_mb * extent(study_of(wildcards)).table_mb


def chunk_count(wildcards):
    return study_of(wildcards).chunks


def by_samples(amount, chunk=False):
    """Scale an amount that suits 1,000 samples to the whole ensemble, or to one chunk of it."""

    def scaled(wildcards):
        samples = study_of(wildcards).settings["samples"]
        share = 0 if samples == "auto" else samples / (chunk_count(wildcards) if chunk else 1)
        return amount(wildcards) * (1 + share / 10_000)

    return scaled


def batch(stage):
    """The group in which a cluster runs a network's short jobs, as one submission.

    An ensemble of several chunks splits it into "before" and "after", and its chunks go alone.
    """
    return lambda wildcards: "network" if chunk_count(wildcards) == 1 else stage


def raw_addresses(wildcards):
    """The files behind a network, for messages."""
    files = study_of(wildcards).raw.values()
    return ", ".join(dict.fromkeys(file.public_address for file in files))


def node_table(wildcards):
    """The address of a user's node table, for messages."""
    file = study_of(wildcards).raw.get(("nodes", None))
    return file and file.public_address


def threads_by_size(wildcards):
    """Sums over pairs keep two threads busy. Of a sparse network's steps only parts do, so on
    few cores it is quicker to run two steps side by side.
    """
    size = extent(study_of(wildcards))
    has_spare_cores = not workflow.local_exec or (workflow.resource_settings.cores or 1) >= 4
    return 2 if size.pairs > 4e6 or (size.table_mb > 10 and has_spare_cores) else 1


def each_year(name):
    return lambda wildcards: [f"results/{one}/{name}" for one in study_of(wildcards).networks]


def credit(wildcards):
    return study_of(wildcards).credit


def vocabulary(wildcards):
    return "trade" if study_of(wildcards).is_trade else "general"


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
    chunk=r"\d+",
