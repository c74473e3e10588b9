"""The members of the family that a network's data allows, from the simplest up.

The ladder depends on the data and its hierarchy, and not on the member that was configured. So the
best member is the same in every run, and advice to take it cannot lead in a circle.
"""

from dataclasses import asdict, replace
from typing import Any

from netrenorm.records.network import Network
from netrenorm.study.model_options import FITTED, ModelOptions

_SHARED_KEYS = ("self_loops", "linkage")
# Mixing on top of distances visits every pair in each round of each tree.
_MOST_NODES_FOR_BOTH = 500


def members(network: Network, configured: ModelOptions, hierarchy: str) -> dict[str, ModelOptions]:
    """Settled choices by name. They keep `self_loops` and `linkage` from the configured ones."""
    plain = ModelOptions("degrees", configured.self_loops, linkage=configured.linkage)
    plain = replace(plain, distance_exponent=0)
    has_distances, found = network.distances is not None, {}
    spatial = replace(plain, distance_exponent=FITTED) if has_distances else plain
    if network.fitness is not None:
        found["size"] = replace(plain, fit="links")
        if has_distances:
            found["size_distance"] = replace(plain, fit="links", distance_exponent=1)
        found["exponents"] = replace(spatial, fit="links", fitness_exponent=FITTED)
    found["degrees"] = plain
    if has_distances:
        found["degrees_distance"] = spatial
    base = spatial if len(network) <= _MOST_NODES_FOR_BOTH else plain
    # Random groups know nothing, and learned ones have seen the hidden pairs.
    if hierarchy in ("groups", "distances"):
        found["group_mixing"] = replace(base, mixing="groups")
    return found | {"learned_mixing": replace(base, mixing="learned")}


def model_keys(choices: ModelOptions) -> dict[str, Any]:
    """The config's keys that tell one member from another."""
    return {key: value for key, value in asdict(choices).items() if key not in _SHARED_KEYS}


def changed_keys(choices: ModelOptions, before: ModelOptions) -> dict[str, Any]:
    """What to set to get from one member to another. None is a key to remove."""
    old = model_keys(before)
    return {key: value for key, value in model_keys(choices).items() if value != old[key]}


def own_keys(choices: ModelOptions, network: Network) -> dict[str, Any]:
    """Those that are not the defaults for this network."""
    return changed_keys(choices, ModelOptions().settled(network))
