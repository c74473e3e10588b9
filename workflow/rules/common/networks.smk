# The keys that bear on how a user's own files are read.

READING_KEYS = """directed weighted fitness columns coordinates groups communities edges_between
hierarchy prefixes missing_labels unlinked encoding where exclude minimum_weight sheet""".split()


def reading_choices(wildcards):
    entry = study_of(wildcards).settings
    choices = {key: as_text(entry[key]) for key in READING_KEYS if key in entry}
    return choices | {"distances_from_coordinates": entry.get("distances") == "coordinates"}
