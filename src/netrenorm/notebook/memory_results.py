"""The workflow's results of one network, each made when it is first asked for."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.inputs.places import node_places
from netrenorm.notebook.given_network import GivenNetwork
from netrenorm.records.progress import begin
from netrenorm.report.results import Results
from netrenorm.study.cuts import Cut
from netrenorm.study.one_pass import OnePass, save_made
from netrenorm.study.reconstruction.coarse_entry import FineNetwork, infer_entry
from netrenorm.study.reconstruction.merged import grouping_cuts, merged_table
from netrenorm.study.reconstruction.stored import links_table, save_samples
from netrenorm.study.views.inferred import inferred_atlas
from netrenorm.study.views.scene import Atlas

Record = dict[str, Any]


class MemoryResults(Results):
    """What the figures read, with no file behind it."""

    def __init__(self, given: GivenNetwork) -> None:
        super().__init__((), given.study.vocabulary)
        self.given, self.network, self.keys = given, given.network, given.study.settings
        self.identity = [given.settings["seed"], given.study.name]

    def makers(self) -> dict[str, Callable[[], Any]]:
        """Each table and record, by the name of its file."""
        return {"provenance.json": lambda: self.given.provenance}

    def writers(self) -> dict[str, Callable[[Path], None]]:
        return {name: partial(save_made, make) for name, make in self.makers().items()}

    def __contains__(self, name: str) -> bool:
        return name in self.makers()

    def record(self, name: str) -> Record:
        return dict(self.makers()[name]())

    def _stored_table(self, name: str, without: str) -> pd.DataFrame:
        return self.makers()[name]().reset_index(drop=True)


class ObservedResults(MemoryResults):
    """Of a network whose own links are known."""

    def __init__(self, given: GivenNetwork) -> None:
        super().__init__(given)
        study = given.study
        entry = self.keys, self.identity, study.addresses, study.length_unit
        self.steps = OnePass(self.network, *entry, chunks=study.chunks)

    def makers(self) -> dict[str, Callable[[], Any]]:
        places = {"places.csv": lambda: node_places(self.network)}
        return super().makers() | self.steps.tables() | (places if self.given.study.has_map else {})

    def writers(self) -> dict[str, Callable[[Path], None]]:
        return self.steps.writers() | super().writers() | {"network.npz": self.network.save}

    @property
    def has_hierarchy(self) -> bool:
        return True

    @cached_property
    def groupings(self) -> list[str]:
        return ["", *(cut.grouping for cut in self.steps.hierarchy.cuts)]

    @property
    def level_notes(self) -> list[str]:
        return list(self.steps.hierarchy.notes)

    @property
    def atlas(self) -> Atlas:
        return self.steps.views[0]


class InferredResults(MemoryResults):
    """Of a network whose links are known only between groups, or only by its totals."""

    def makers(self) -> dict[str, Callable[[], Any]]:
        return super().makers() | {
            "calibration.json": lambda: self.inferred[2],
            "reconstruction_by_density.csv": lambda: self.inferred[1],
            "reconstructed_links.csv": lambda: self.links,
            "reconstructed_levels.csv": lambda: merged_table(
                self.inferred[0].law, self.cuts, self.keys["listed_pairs"]
            ),
        }

    def writers(self) -> dict[str, Callable[[Path], None]]:
        assert self.given.group_links is not None
        keys = self.identity, self.keys["reconstructions"], self.keys["exact_flows"]
        return super().writers() | {
            "views.npz": self.atlas.save,
            "members.npz": self.network.save,
            "group_links.npz": self.given.group_links.save,
            "reconstructed/chunk_0.npz": lambda path: save_samples(
                path, self.inferred[0].law, len(self.network), *keys, cuts=self.cuts
            ),
        }

    @cached_property
    def inferred(self) -> tuple[FineNetwork, pd.DataFrame, Record]:
        known, keys = self.given.group_links, self.keys
        assert known is not None
        begin("Reconstructing")
        names = "reciprocity", "fitness_exponent", "distance_exponent", "density", "weight_exponent"
        chosen: dict[str, Any] = {name: keys.get(name) for name in names}
        return infer_entry(
            self.network,
            keys.get("edges_between"),
            known.edges,
            known.weights,
            fine_links=keys.get("links"),
            source=self.given.study.addresses,
            **chosen,
        )

    @cached_property
    def cuts(self) -> list[Cut]:
        return grouping_cuts(self.network, self.keys.get("edges_between"))

    @cached_property
    def links(self) -> pd.DataFrame:
        return links_table(self.inferred[0].law, self.network.ids, listed=self.keys["listed_pairs"])

    @property
    def atlas(self) -> Atlas:
        assert self.given.group_links is not None
        edges = self.given.group_links.edges
        return inferred_atlas(self.network, self.keys.get("edges_between"), edges, self.links)
