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


def tidy_files(wildcards):
    """The year's own, and those of its data set."""
    own = ["trade.csv", "trade_codes.csv", "trade.json"]
    common = ["gdp.csv", "gdp.json", "distances.csv", "centres.csv", "distances.json"]
    return [
        *(f"results/{wildcards.network}/tidy/{name}" for name in own),
        *(f"results/{study_of(wildcards).name}/tidy/{name}" for name in common),
    ]


def matching_keys(wildcards):
    keys = "directed", "weighted", "minimum_trade", "fill_distances", "distance_column"
    chosen = {key: setting(key)(wildcards) for key in keys}
    return chosen | {"year": year_of(wildcards), "rules": setting("countries")(wildcards)}
