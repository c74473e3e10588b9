"""The config's keys that choose a member of the model family, settled for one network."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from netrenorm.errors import InputError
from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.numerics.points.coordinates import Coordinates
from netrenorm.records.network import Network

FITTED = "fit"
_MIXING = {"groups": "a factor for each pair of groups", "learned": "learned mixing"}


@dataclass(frozen=True)
class ModelOptions:
    """Each field is the config's key of that name. `fit` is None where it is left to the files."""

    fit: str | None = None
    self_loops: bool = True
    reciprocity: bool = False
    fitness_exponent: float | str = 1
    distance_exponent: float | str = 1
    ultrametric: bool = False
    linkage: str = "single"
    communities: str | int | None = None
    mixing: str | None = None

    def settled(self, network: Network, source: str = "the network") -> "ModelOptions":
        """These choices with what the files decide. What they do not allow is an InputError."""
        choices = replace(self, fit=self.fit or ("degrees" if network.fitness is None else "links"))
        if network.distances is None and self.distance_exponent != FITTED:
            choices = replace(choices, distance_exponent=0, ultrametric=False)
        if problem := choices._problem(network):
            raise InputError(f"{source} {problem}")
        return choices

    def _problem(self, network: Network) -> str | None:
        if network.fitness is None and self.fit == "links":
            return "has no fitness, which `fit: links` needs. Name its column, or fit `degrees`."
        if network.fitness is None and self.fitness_exponent != 1:
            return "has no fitness for `fitness_exponent` to act on. Name a column in `fitness`."
        if network.distances is None and self.distance_exponent == FITTED:
            return "has no distances for `distance_exponent: fit`. Add `distances`."
        if network.sides is not None and (problem := self._problem_of_sides(network)):
            return f"has two sides, {problem}"
        if self.reciprocity and not network.directed:
            return "is read as undirected, and `reciprocity` needs direction. Set `directed: true`."
        if self.fit == "strengths" and network.weights is None:
            return "is read without weights, which `fit: strengths` needs. Set `weighted: true`."
        if network.in_fitness is not None and not network.directed:
            return "is read as undirected, so it has one fitness a node. Set `directed: true`."
        if self.mixing is not None and self.communities is not None:
            return "has both `mixing` and `communities`, which it replaces. Drop `communities`."
        if self.mixing is not None and self.reciprocity:
            return "cannot have both `mixing` and `reciprocity`. Drop `reciprocity`."
        if self.mixing is not None and self.fit == "likelihood":
            return "has `mixing`, whose δ matches the link count. Drop `fit: likelihood`."
        if isinstance(network.distances, Coordinates) and self.distance_exponent != 0:
            for key in ("mixing", "communities", "ultrametric"):
                if getattr(self, key):
                    return (
                        f"has {len(network):,} nodes, and `{key}` goes with distances only up to "
                        f"{MOST_MATRIX_NODES:,}, since it needs their matrix. Drop `{key}`, or "
                        "set `distance_exponent: 0`."
                    )
        return None

    def _problem_of_sides(self, network: Network) -> str | None:
        if self.reciprocity:
            return "so no link is returned. Drop `reciprocity`."
        if self.communities is not None:
            return "which do not go with `communities`. Use `mixing: groups` in its place."
        if isinstance(network.distances, Coordinates):
            return (
                f"which go with distances only up to {MOST_MATRIX_NODES:,} nodes. Drop `distances`."
            )
        return None

    def per_node(self, network: Network) -> bool:
        """Whether each node's fitness comes from the graph."""
        return network.fitness is None or self.fit in ("degrees", "strengths")

    @property
    def fits_exponents(self) -> bool:
        return FITTED in (self.fitness_exponent, self.distance_exponent)

    def is_the_paper_s(self, network: Network) -> bool:
        """Whether δ is all that is fitted, to links with no direction or weight."""
        more = self.per_node(network) or self.fits_exponents or self.communities is not None
        return not (more or self.mixing or network.directed or network.weights is not None)

    def describe(self, network: Network) -> str:
        """The member in words, such as "directed links, GDP as fitness and 1/distance"."""
        links = "directed" if network.directed else "undirected"
        parts = [f"{links}{'' if network.weights is None else ', weighted'} links"]
        parts[0] += " between two sides" * (network.sides is not None)
        if self.per_node(network):
            how = "by likelihood" if self.fit == "likelihood" else f"to its {str(self.fit)[:-1]}"
            parts.append(f"each node's fitness fitted {how}")
        elif network.size_name.casefold() == "fitness":
            parts.append(_power("the given fitness", self.fitness_exponent))
        else:
            parts.append(f"{_power(network.size_name, self.fitness_exponent)} as fitness")
        if self.distance_exponent != 0:
            name = "ultrametric distance" if self.ultrametric else "distance"
            given = self.distance_exponent
            exponent = given if isinstance(given, str) else -given
            parts.append(f"1/{name}" if given == 1 else _power(name, exponent))
        parts += ["a factor for sharing a community"] * (self.communities is not None)
        parts += [] if self.mixing is None else [_MIXING[self.mixing]]
        parts += ["a term for reciprocity"] * self.reciprocity
        return f"{', '.join(parts[:-1])} and {parts[-1]}"


def readable_exponent(calibration: Mapping[str, Any]) -> float:
    """The γ by which f gives back the distances. It is 0 where f holds more than distance."""
    more = "community_factor" in calibration or "mixing" in calibration
    return 0 if more else calibration["distance_exponent"]


def _power(name: str, exponent: float | str) -> str:
    if exponent == FITTED:
        return f"a fitted power of {name}"
    return name if exponent == 1 else f"{name} to the power {exponent:g}"
