"""What the config says about how to read a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class ReadOptions:
    """The keys of an entry of `networks` that bear on its files. None leaves it to the files."""

    directed: bool | None = None
    weighted: bool = False
    fitness: str | Sequence[str] | None = None
    columns: Mapping[str, Any] = field(default_factory=dict)
    coordinates: Sequence[str] | None = None
    distances_from_coordinates: bool = False
    groups: Sequence[str] | None = None
    communities: str | int | None = None
    edges_between: str | None = None
    hierarchy: str = "auto"
    prefixes: Mapping[str, Sequence[int]] = field(default_factory=dict)
    missing_labels: Sequence[str] | None = None
    unlinked: str = "keep"
    encoding: str | None = None
    where: Mapping[str, Any] = field(default_factory=dict)
    exclude: Sequence[str | int] = ()
    minimum_weight: float = 0
    sheet: str | int | None = None
    # Columns that a call gives itself: by their names, and then by the nodes' ids.
    node_columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    euclidean: bool = False
    two_sided: bool | None = None

    def id_columns(self, role: str) -> list[str | int]:
        """The names or numbers of the columns that make up a "source", a "target" or an "id"."""
        given = self.columns.get(role) or []
        return [given] if isinstance(given, str | int) else list(given)

    @property
    def end_coordinates(self) -> list[str]:
        """Over three `coordinates` are columns of the links: the source's, then the target's."""
        return list(self.coordinates) if self.coordinates and len(self.coordinates) > 3 else []

    @property
    def needs_weights(self) -> bool:
        return self.weighted or self.minimum_weight > 0

    @property
    def fitness_columns(self) -> list[str]:
        return [self.fitness] if isinstance(self.fitness, str) else list(self.fitness or [])

    @property
    def named_groupings(self) -> list[str]:
        names = [*(self.groups or []), self.communities, self.edges_between]
        return list(dict.fromkeys(name for name in names if isinstance(name, str)))
