"""What was tested, as the answer names it, and which settings could describe it better."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrenorm.numerics.factors.dense import MOST_MATRIX_NODES
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.model_options import FITTED

_DETECTED = re.compile("modularity|louvain|leiden|infomap|communit|cluster", re.IGNORECASE)


@dataclass(frozen=True)
class NullHypothesis:
    """`hierarchy` is "distances", "groups", "learned" or "random".

    `entry` says where the settings are made: in the config's "datasets" or "networks", or in a
    "call" of `check_scale_invariance`.
    """

    estimator: Estimator
    cuts: Sequence[Cut]
    hierarchy: str
    entry: str

    @property
    def nodes_name(self) -> str:
        return "countries" if self.entry == "datasets" else "nodes"

    @property
    def fitness_name(self) -> str:
        name = self.estimator.network.size_name
        plain = name == "fitness" or self.estimator.choices.fitness_exponent != 1
        return "fitness" if plain or self.estimator.per_node else f"fitness ({name})"

    @property
    def groupings(self) -> list[str]:
        return list(dict.fromkeys(cut.grouping for cut in self.cuts if cut.grouping))

    @property
    def self_loops(self) -> int:
        return int(np.count_nonzero(np.equal(*self.estimator.network.edges.T)))

    def detected_groups_warning(self) -> str:
        """Empty unless a grouping is named as a search for communities names its result."""
        given = dict.fromkeys([*self.groupings, str(self.estimator.choices.communities)])
        if not (names := [f'"{name}"' for name in given if _DETECTED.search(name)]):
            return ""
        remedy = "`learn_levels(graph)`" if self.entry == "call" else "`hierarchy: learned`"
        return (
            f"If the groups by {' and '.join(names)} were detected in this same network, the "
            "verdict is not valid: such groups make it reject even the model's own graphs. Use "
            f"{remedy} in their place."
        )

    def remedies(self) -> dict[str, str]:
        """The settings that this entry allows and has not made, each as it is to be written."""
        estimator, keys, network = self.estimator, self.estimator.choices, self.estimator.network
        # A fitness for each node leaves an exponent nothing to act on.
        instead = "" if keys.fitness_exponent == 1 else " in place of `fitness_exponent`"
        open_to = {
            "degrees": "degrees" not in estimator.matches and self._set("fit", "degrees") + instead,
            "strengths": estimator.weighted
            and not estimator.per_node
            and self._set("fit", "strengths") + instead,
            "unweighted": estimator.weighted
            and keys.fit != "strengths"
            and f"{self._set('weighted', False)} to test the links alone",
            "fitness_exponent": not estimator.per_node
            and keys.fitness_exponent != FITTED
            and self._set("fitness_exponent", FITTED),
            "distance_exponent": network.distances is not None
            and keys.distance_exponent != FITTED
            and self._set("distance_exponent", FITTED),
            "reciprocity": not keys.reciprocity and self._set("reciprocity", True),
            "mixing": self.entry != "call"
            and not (keys.reciprocity or keys.communities or keys.fit == "likelihood")
            and self._set("mixing", "learned"),
        }
        if len(network) <= MOST_MATRIX_NODES:
            open_to |= {"distances": self._distances(), "communities": self._communities()}
        return {name: words for name, words in open_to.items() if isinstance(words, str) and words}

    def _distances(self) -> str:
        network = self.estimator.network
        if network.distances is not None:
            return ""
        if network.coordinates is not None and np.isfinite(network.coordinates).all():
            return self._set("distances", "coordinates")
        return "`distances` if you have any"

    def _communities(self) -> str:
        if self.estimator.choices.communities is not None or self.entry == "call":
            return ""
        if self.estimator.choices.mixing is not None:
            return ""
        if self.hierarchy == "groups" and self.groupings:
            return self._set("communities", self.groupings[0])
        if self.hierarchy == "distances" and self.cuts:
            return self._set("communities", int(self.cuts[-1].labels.max()) + 1)
        return ""

    def _set(self, key: str, value: str | int) -> str:
        if self.entry == "call":
            return f"`{key}={value!r}`"
        return f"`{key}: {str(value).lower() if isinstance(value, bool) else value}`"
