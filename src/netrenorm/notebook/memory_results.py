"""The workflow's results of one network, each made when it is first asked for.

Each method calls what the workflow's script of that step calls, with the same keys and seeds.
"""

from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any

import pandas as pd

from netrenorm.hierarchy import Dendrogram
from netrenorm.inputs.places import node_places
from netrenorm.model import MultiscaleModel
from netrenorm.notebook.given_network import GivenNetwork
from netrenorm.records.progress import begin
from netrenorm.report.results import Results
from netrenorm.study.bands import band_tables
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.calibration import calibrate, mixing_seed
from netrenorm.study.cuts import Cut
from netrenorm.study.draws import drawn_graphs, sample_count
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.four_lines import full_record
from netrenorm.study.held_out.scoring import HeldOut, score_held_out
from netrenorm.study.hierarchies import Hierarchy, cluster_nodes, group_nodes, merges_table
from netrenorm.study.levels import Level, renormalize
from netrenorm.study.model_options import ModelOptions, readable_exponent
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.coarse_entry import FineNetwork, infer_entry
from netrenorm.study.reconstruction.merged import grouping_cuts, merged_table
from netrenorm.study.reconstruction.stored import links_table
from netrenorm.study.reconstruction.trials import Trials, known_links, reconstruct_entry
from netrenorm.study.rivals.contest import rivals_table
from netrenorm.study.verdict.entry_check import check_entry
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis
from netrenorm.study.verdict.refits import refit_table
from netrenorm.study.views.inferred import inferred_atlas
from netrenorm.study.views.level_views import level_views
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

    def __contains__(self, name: str) -> bool:
        return name in self.makers()

    def record(self, name: str) -> Record:
        return dict(self.makers()[name]())

    def _stored_table(self, name: str, without: str) -> pd.DataFrame:
        return self.makers()[name]().reset_index(drop=True)

    def _chosen(self, *keys: str) -> dict[str, Any]:
        return {key: self.keys.get(key) for key in keys}


class ObservedResults(MemoryResults):
    """Of a network whose own links are known."""

    def makers(self) -> dict[str, Callable[[], Any]]:
        network = self.network
        makers = super().makers() | {
            "calibration.json": lambda: self.calibration,
            "scale_invariance.json": lambda: self.answer,
            "models.csv": lambda: self.scores.models,
            "carried.csv": lambda: self.scores.carried,
            "goodness_of_fit.csv": lambda: self.test[0].table(),
            "delta_by_level.csv": lambda: self.refits,
            "levels.csv": lambda: self.bands[0],
            "nodes.csv": lambda: self.bands[1],
            "partitions.csv": lambda: partitions_table(network, self.levels),
            "blocks.csv": lambda: blocks_table(network, self.levels),
            "pairs.csv": lambda: pairs_table(self.levels, readable_exponent(self.calibration)),
            "surprises.csv": lambda: self.views[1],
            "distributions.csv": lambda: self.views[2],
            "rivals.csv": lambda: self.rivals,
            "reconstruction.csv": lambda: self.trials[0].scores,
            "reconstruction_methods.csv": lambda: self.trials[0].methods,
            "reconstructed_links.csv": lambda: links_table(
                self.trials[0].chosen, network.ids, self.trials[1], self.keys["listed_pairs"]
            ),
        }
        if self.given.study.has_dendrogram:
            makers["dendrogram.csv"] = lambda: merges_table(self.clustering[1])
        if self.given.study.has_map:
            makers["places.csv"] = lambda: node_places(network)
        return makers

    @property
    def has_hierarchy(self) -> bool:
        return True

    @cached_property
    def groupings(self) -> list[str]:
        return ["", *(cut.grouping for cut in self.hierarchy.cuts)]

    @property
    def level_notes(self) -> list[str]:
        return list(self.hierarchy.notes)

    @property
    def atlas(self) -> Atlas:
        return self.views[0]

    @cached_property
    def clustering(self) -> tuple[Hierarchy, Dendrogram]:
        keys = self.keys
        return cluster_nodes(self.network, keys["linkage"], keys["levels"], keys.get("cut_heights"))

    @cached_property
    def hierarchy(self) -> Hierarchy:
        begin("Finding the levels")
        if self.given.study.has_dendrogram:
            return self.clustering[0]
        keys = self._chosen("groups", "coordinates", "levels")
        source, kind = self.given.study.addresses, self.keys["hierarchy"]
        return group_nodes(self.network, kind, **keys, source=source, identity=self.identity)

    @cached_property
    def fit(self) -> tuple[MultiscaleModel, Record]:
        choices = ModelOptions(**self._chosen(*(one.name for one in fields(ModelOptions))))
        groups = [cut.labels for cut in self.hierarchy.cuts] if choices.mixing == "groups" else None
        seed = mixing_seed(self.identity if choices.mixing == "learned" else [])
        begin("Fitting the model")
        return calibrate(self.network, choices, self.given.study.addresses, groups, seed)

    @property
    def calibration(self) -> Record:
        return self.fit[1]

    @cached_property
    def levels(self) -> list[Level]:
        graph = Estimator.of(self.network, self.calibration).graph
        return renormalize(self.network, self.hierarchy.cuts, self.fit[0], graph)

    @cached_property
    def scores(self) -> HeldOut:
        estimator, (cuts, kind, _) = Estimator.of(self.network, self.calibration), self.hierarchy
        return score_held_out(estimator, cuts, kind, self.given.settings["seed"])

    @cached_property
    def test(self) -> tuple[GoodnessOfFit, NullHypothesis]:
        begin("Testing the model")
        return check_entry(
            *(self.network, self.calibration, self.hierarchy.cuts, self.hierarchy.kind),
            draws=self.keys["draws"],
            entry="call",
            length_unit=self.given.study.length_unit,
            identity=self.identity,
        )

    @cached_property
    def answer(self) -> Record:
        scores = self.scores
        return full_record(*self.test, scores)

    @cached_property
    def refits(self) -> pd.DataFrame:
        return refit_table(self.levels, self.keys["self_loops"])

    @cached_property
    def samples(self) -> int:
        return sample_count(self.keys["samples"], (level.model for level in self.levels))

    @cached_property
    def bands(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return band_tables(
            self.levels,
            lambda level: drawn_graphs(level.model, level.grouping, self.samples, self.identity),
            self.refits,
        )

    @cached_property
    def views(self) -> tuple[Atlas, pd.DataFrame, pd.DataFrame]:
        return level_views(self.network, self.hierarchy.cuts, self.levels, self.calibration)

    @cached_property
    def rivals(self) -> pd.DataFrame:
        groups = [cut.labels for cut in self.hierarchy.cuts]
        estimator = Estimator.of(self.network, self.calibration, groups=groups)
        return rivals_table(self.levels, estimator, self.identity)

    @cached_property
    def trials(self) -> tuple[Trials, Coarse]:
        known, blocks = map(known_links, self.levels), self.keys["reconstruct_from"]
        return reconstruct_entry(self.fit[0], known, self.calibration, blocks, self.identity)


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

    @cached_property
    def inferred(self) -> tuple[FineNetwork, pd.DataFrame, Record]:
        known, keys = self.given.group_links, self.keys
        assert known is not None
        begin("Reconstructing")
        return infer_entry(
            self.network,
            keys.get("edges_between"),
            known.edges,
            known.weights,
            fine_links=keys.get("links"),
            source=self.given.study.addresses,
            **self._chosen("reciprocity", "fitness_exponent", "distance_exponent"),
            **self._chosen("density", "weight_exponent"),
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
