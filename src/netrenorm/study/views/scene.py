"""What can be drawn of a network at each level. Its size is bounded, whatever the network's."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrenorm.records.npz_files import load_arrays, save_arrays

Floats = NDArray[np.floating]
Numbers = NDArray[np.integer]


@dataclass(frozen=True)
class Scene:
    """The drawn blocks of one level, largest first: all of its `blocks`, or only the largest.

    `share` is a block's part of the network's size, `counts` the number of its members, and
    `degree` that of the other blocks it links to. `members` lists, block after block, as many
    of the largest as `listed` says, by their number in the atlas's `names`.
    `links` are some or all of the `link_count` links between drawn blocks.
    The matrices cover the blocks in `order`. One that is not known is empty, and so is `degree`.
    `parents` is the drawn block of each of the atlas's `dots`, or −1.
    With two sides, `first_side` counts the blocks of the first, and `sides` has each drawn block's.
    """

    level: int
    grouping: str
    blocks: int
    names: NDArray[np.str_]
    places: Floats
    share: Floats
    counts: Numbers
    degree: Numbers
    members: Numbers
    listed: Numbers
    links: Numbers
    link_count: int
    order: Numbers
    observed: NDArray[np.bool_]
    expected: Floats
    parents: Numbers
    first_side: int = 0
    sides: Numbers = field(default_factory=lambda: np.empty(0, int))

    @property
    def colours(self) -> Numbers:
        """A number that a block keeps, from level to level, while its largest member leads it."""
        return self.members[np.cumsum(self.listed) - self.listed]


@dataclass(frozen=True)
class Atlas:
    """A network's scenes, finest first.

    `names` are those of the nodes that some scene lists, largest first. `dots` are the places of
    the nodes, or of an even sample of them: longitude and latitude if `is_map`.
    """

    scenes: list[Scene]
    names: NDArray[np.str_]
    dots: Floats
    is_map: bool
    directed: bool
    weighted: bool
    size_name: str

    def save(self, path: Path) -> None:
        arrays = vars(self) | {"scenes": len(self.scenes)}
        for number, scene in enumerate(self.scenes):
            arrays |= {f"{name}_{number}": value for name, value in vars(scene).items()}
        save_arrays(path, arrays, compress=True)

    @classmethod
    def load(cls, path: Path) -> "Atlas":
        with load_arrays(path) as stored:

            def read(kind: type, suffix: str = "") -> dict[str, Any]:
                names = [one.name for one in fields(kind) if one.name + suffix in stored]
                arrays = {name: stored[name + suffix] for name in names}
                return {name: a if a.ndim else a.item() for name, a in arrays.items()}

            own = read(cls)
            scenes = [Scene(**read(Scene, f"_{number}")) for number in range(own.pop("scenes"))]
        return cls(scenes, **own)
