# The keys that bear on how a user's own files are read, and on what a fit depends on.

READING_KEYS = """directed weighted fitness columns coordinates groups communities edges_between
hierarchy prefixes missing_labels unlinked encoding where exclude minimum_weight sheet""".split()


def reading_choices(wildcards):
    entry = study_of(wildcards).settings
    choices = {key: as_text(entry[key]) for key in READING_KEYS if key in entry}
    kind = entry.get("distances")
    from_points = kind in ("coordinates", "euclidean")
    return choices | {"distances_from_coordinates": from_points, "euclidean": kind == "euclidean"}


def mixing_inputs(wildcards):
    """No other fit is repeated when the levels change."""
    by_groups = study_of(wildcards).settings.get("mixing") == "groups"
    return {"hierarchy": f"results/{wildcards.network}/hierarchy.npz"} if by_groups else {}


def mixing_identity(wildcards):
    """No other fit is repeated when the seed changes."""
    return identity(wildcards) if study_of(wildcards).settings.get("mixing") == "learned" else []
