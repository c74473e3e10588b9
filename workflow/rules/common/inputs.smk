# How the reading rules find and describe their raw files.
# A raw file's date is ignored. The job records its checksum, so only new content re-runs a rule.


def year_of(wildcards):
    return int(wildcards.network.rpartition("/")[2])


def raw_files(wildcards, roles):
    study = study_of(wildcards)
    keys = [(role, year_of(wildcards) if role == "trade" else None) for role in roles]
    return {role: study.raw[role, year] for role, year in keys if (role, year) in study.raw}


def raw_inputs(*roles):
    def inputs(wildcards):
        mark = str if study_of(wildcards).is_example else ancient
        paths = {role: str(file.path) for role, file in raw_files(wildcards, roles).items()}
        # Snakemake would take braces for a wildcard. The script gets such a file all the same.
        return {role: mark(path) for role, path in paths.items() if "{" not in path}

    return inputs


def raw_sources(*roles):
    return lambda wildcards: {
        role: as_text(file.describe()) for role, file in raw_files(wildcards, roles).items()
    }


def tidy(name):
    return lambda wildcards: f"results/{study_of(wildcards).name}/tidy/{name}"
