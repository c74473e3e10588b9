"""Keys that are each valid, but that together have no sound meaning, or no effect."""

from collections.abc import Iterator, Mapping
from typing import Any

from netrenorm_config.settings import ConfigError, load_settings
from netrenorm_config.studies import Study

_OF_A_KNOWN_GRAPH = (
    *("samples", "chunk_size", "self_loops", "fit", "draws", "reconstruct_from"),
    *("hierarchy", "groups", "levels", "cut_heights", "linkage"),
)


def check_keys(config: Mapping[str, Any], studies: Mapping[str, Study]) -> list[str]:
    """Refuse what has no meaning. Return a warning for each key of `config` that has no effect."""
    refusals = [
        f"`{_path(study)}`: {problem}" for study in studies.values() for problem in _unsound(study)
    ]
    if refusals:
        raise ConfigError("\n".join(refusals))

    defaults = load_settings({})["example"]
    warnings = []
    for study in studies.values():
        own = _written(config, study)
        for key, reason in dict(_idle(study)).items():
            if key in own:
                warnings.append(f"`{_path(study)}.{key}` has no effect {reason}.")
            elif key in config and study.settings.get(key) != defaults.get(key):
                warnings.append(f"`{key}` has no effect on `{_path(study)}` {reason}.")
        for role in study.settings["checksums"].keys() - {role for role, _ in study.raw}:
            warnings.append(f"`{_path(study)}.checksums.{role}` has no effect without that file.")
    annealed = config.get("annealed") or {}
    if all(annealed.get(key, "auto") != "auto" for key in ("delta", "density")):
        warnings.append("`annealed.density` has no effect beside `annealed.delta`.")
    return warnings


def _path(study: Study) -> str:
    return study.name if study.is_example else f"{study.section}.{study.name}"


def _written(config: Mapping[str, Any], study: Study) -> Mapping[str, Any]:
    entries = config if study.is_example else config[study.section]
    return {str(name): entry for name, entry in entries.items()}.get(study.name) or {}


def _unsound(study: Study) -> Iterator[str]:
    keys = study.settings
    if "links" in keys and "density" in keys:
        yield "`links` and `density` say the same. Drop one."
    if study.from_totals and (problems := list(_unsound_from_totals(keys))):
        yield from problems
        return
    per_node = keys.get("fit") in ("degrees", "strengths")
    # A graph file may state its direction, which is known only once it is read.
    if keys["reciprocity"] and not keys.get("directed", not study.is_trade):
        yield "`reciprocity` needs `directed: true`. Add that, or drop `reciprocity`."
    if keys.get("fit") == "strengths" and not keys["weighted"]:
        yield "`fit: strengths` needs `weighted: true`. Add that, or use `fit: degrees`."
    if keys["exact_flows"] and not keys["weighted"]:
        yield "`exact_flows` needs `weighted: true`. Add that, or drop `exact_flows`."
    if keys["reciprocity"] and keys.get("fit") == "likelihood":
        yield "`reciprocity` is matched together with the link count. Drop `fit: likelihood`."
    if per_node and keys["fitness_exponent"] != 1:
        yield (
            f"`fit: {keys['fit']}` gives each node its own fitness, which leaves "
            "`fitness_exponent` nothing to act on. Drop one of them."
        )
    if "distances" not in keys:
        if keys["distance_exponent"] == "fit":
            yield "`distance_exponent: fit` needs `distances`. Add them, or give a number here."
        if isinstance(keys.get("communities"), int):
            yield "a number of `communities` needs `distances`. Add them, or name a column."
    planar, named = keys.get("distances") == "euclidean", len(keys.get("coordinates", "xy"))
    if named not in ((1, 2, 3, 4, 6) if planar else (2, 4)):
        own = "1 to 3 columns of the nodes" if planar else "[LON, LAT], two columns of the nodes"
        yield (
            f"`coordinates` takes {own}, or {'4 or 6' if planar else 'four'} of the links: the "
            f"source's, then the target's.{'' if planar else ' Or set `distances: euclidean`.'}"
        )
    if named > 3 and study.only_reconstructs:
        yield "with `edges_between`, `coordinates` must be columns of the node table. Name those."
    two_tables = isinstance(keys.get("nodes"), list)
    if two_tables and keys.get("two_sided") is False:
        yield "two tables of `nodes` are for two sides. Give one, or drop `two_sided: false`."
    if (two_tables or keys.get("two_sided")) and "edges_between" in keys:
        yield "`edges_between` knows no sides. Drop `two_sided`, and give one table of `nodes`."
    if study.is_trade and isinstance(keys.get("communities"), str):
        yield "trade has no columns that group its countries. Give `communities` a number."
    if study.only_reconstructs:
        yield from _unsound_between_groups(keys, per_node)
    elif "mixing" in keys:
        yield from _unsound_with_mixing(keys)


def _unsound_with_mixing(keys: Mapping[str, Any]) -> Iterator[str]:
    if keys["reciprocity"]:
        yield (
            "`mixing` has no term for `reciprocity`. Drop `reciprocity`, or use `communities` in "
            "place of `mixing`."
        )
    if keys.get("fit") == "likelihood":
        yield "with `mixing`, δ matches the link count. Drop `fit: likelihood`."
    if "communities" in keys:
        yield "`mixing` includes a factor for sharing a group. Drop `communities`."
    if keys["mixing"] == "groups" and keys.get("hierarchy") == "random":
        yield "`mixing: groups` has nothing to fit on random groups. Use `mixing: learned`."


def _unsound_from_totals(keys: Mapping[str, Any]) -> Iterator[str]:
    paired = isinstance(keys.get("fitness"), list) and keys.keys() & {"links", "density"}
    if "nodes" not in keys or not paired or "edges_between" in keys:
        yield (
            "`edges` is required. Add it or, to reconstruct from totals alone, give `nodes`, "
            "`fitness: [OUT, IN]` and `links` or `density`, and no `edges_between`."
        )
        return
    if keys.get("two_sided") or isinstance(keys["nodes"], list):
        yield (
            "from totals, two sides go in one table of `nodes`, where one side's IN is 0 and the "
            "other's OUT. Give that, and drop `two_sided`."
        )
    wanted = {key: keys.get(key) for key in ("reciprocity", "where", "exclude", "minimum_weight")}
    wanted |= {"directed: false": not keys["directed"], "sheet": "sheet" in keys}
    wanted |= {"fitness_exponent": keys["fitness_exponent"] != 1}
    wanted |= {"unlinked: drop": keys["unlinked"] == "drop"}
    for key in filter(wanted.get, wanted):
        yield f"`{key}` needs `edges`. Drop it, to reconstruct from totals alone."


def _unsound_between_groups(keys: Mapping[str, Any], per_node: bool) -> Iterator[str]:
    if "nodes" not in keys:
        yield "`edges_between` needs `nodes`, the table of the groups' members. Add it."
    wanted = {
        f"fit: {keys.get('fit')}": per_node,
        "fitness_exponent: fit": keys["fitness_exponent"] == "fit",
        "distance_exponent: fit": keys["distance_exponent"] == "fit",
        "communities": "communities" in keys,
        "mixing": "mixing" in keys,
        "ultrametric": keys["ultrametric"],
    }
    for key in filter(wanted.get, wanted):
        other = "`edges_between`" if "edges" in keys else "add `edges`"
        yield f"`{key}` is for a network whose own links are known. Drop it, or {other}."


def _idle(study: Study) -> Iterator[tuple[str, str]]:
    """Each key that this entry does not use, and why. A later reason replaces an earlier one."""
    keys = study.settings
    if not study.has_dendrogram:
        yield "cut_heights", "unless the hierarchy comes from `distances`"
        if not keys["ultrametric"] and not isinstance(keys.get("communities"), int):
            yield "linkage", "unless the hierarchy comes from `distances`"
    elif "cut_heights" in keys:
        yield "levels", "beside `cut_heights`"
    if keys.get("hierarchy") == "groups":
        yield "levels", "under `hierarchy: groups`, where each grouping is a level"
    if keys["distance_exponent"] == 0:
        yield "ultrametric", "beside `distance_exponent: 0`"
    if "distances" not in keys:
        for key in ("distance_exponent", "ultrametric"):
            yield key, "without `distances`"
    if study.only_reconstructs:
        for key in _OF_A_KNOWN_GRAPH:
            if not study.from_totals:
                yield key, "beside `edges_between`, which only reconstructs"
            elif key != "groups":
                yield key, "without `edges`"
    else:
        for key in ("links", "density", "weight_exponent"):
            yield key, "without `edges_between`"
        if keys.get("hierarchy") in ("distances", "random") and "communities" not in keys:
            yield "prefixes", f"under `hierarchy: {keys['hierarchy']}`"
