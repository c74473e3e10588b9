"""What was tested, as the answer names it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator

_DETECTED = re.compile("modularity|louvain|leiden|infomap|communit|cluster", re.IGNORECASE)


@dataclass(frozen=True)
class NullHypothesis:
    """`hierarchy` is "distances", "groups", "learned" or "random".

    `entry` says where the settings are made: in the config's "datasets" or "networks", or in a
    "call" of a function. `length_unit` is that of the distances, if it is known.
    """

    estimator: Estimator
    cuts: Sequence[Cut]
    hierarchy: str
    entry: str
    length_unit: str = ""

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
