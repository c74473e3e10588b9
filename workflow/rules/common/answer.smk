# What the answer needs besides the test.

from netrenorm_config.products import HELD_OUT_TABLES

# These bear neither on the network nor on its model or levels, so the next command goes without.
NOT_IN_THE_NEXT_COMMAND = {
    *("samples", "chunk_size", "draws", "credit"),
    *("reconstruct_from", "reconstructions", "exact_flows", "listed_pairs"),
}


def held_out_scores(wildcards):
    """Of a sweep, only the headline year is scored."""
    is_scored = wildcards.network == study_of(wildcards).headline
    return [f"results/{wildcards.network}/{name}" for name in HELD_OUT_TABLES if is_scored]


def written_entry(wildcards):
    """The name and keys of an entry of `networks`, and the top level's keys that it inherits."""
    study = study_of(wildcards)
    if study.is_trade:
        return None
    own = {str(name): keys for name, keys in config["networks"].items()}[study.name]
    shared = {key: SETTINGS[key] for key in config if key in study.settings}
    own, shared = (
        {key: value for key, value in keys.items() if key not in NOT_IN_THE_NEXT_COMMAND}
        for keys in ({key: study.settings[key] for key in own}, shared)
    )
    return as_text([study.name, own, shared])
