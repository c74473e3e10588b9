# The keys that bear on how a user's own files are read, and on what a fit depends on.


def reading_choices(wildcards):
    return as_text(study_of(wildcards).reading_choices)


def mixing_inputs(wildcards):
    """No other fit is repeated when the levels change."""
    by_groups = study_of(wildcards).settings.get("mixing") == "groups"
    return {"hierarchy": f"results/{wildcards.network}/hierarchy.npz"} if by_groups else {}


def mixing_identity(wildcards):
    """No other fit is repeated when the seed changes."""
    return identity(wildcards) if study_of(wildcards).settings.get("mixing") == "learned" else []
