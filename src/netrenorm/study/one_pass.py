"""All the steps of a network whose links are known, in one process.

Each result is made when it is first asked for, by what the script of that step calls.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.hierarchy import Dendrogram
from netrenorm.model import MultiscaleModel
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.network import Network
from netrenorm.records.progress import begin
from netrenorm.study.bands import band_tables
from netrenorm.study.block_tables import blocks_table, pairs_table, partitions_table
from netrenorm.study.calibration import calibrate, mixing_seed
from netrenorm.study.cuts import save_cuts
from netrenorm.study.draws import Draws
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.four_lines import full_record
from netrenorm.study.held_out.scoring import HeldOut, score_held_out
from netrenorm.study.hierarchies import (
    Hierarchy,
    cluster_nodes,
    group_nodes,
    merges_table,
    save_ultrametric,
)
from netrenorm.study.level_graphs import save_graphs
from netrenorm.study.levels import Level, renormalize, save_levels, save_model
from netrenorm.study.model_options import ModelOptions, readable_exponent
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.stored import links_table, save_samples
from netrenorm.study.reconstruction.trials import Trials, known_links, reconstruct_entry
from netrenorm.study.rivals.contest import rivals_table
from netrenorm.study.survey import Sampled, survey
from netrenorm.study.verdict.entry_check import check_entry
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit
from netrenorm.study.verdict.null_hypothesis import NullHypothesis
from netrenorm.study.verdict.refits import refit_table
from netrenorm.study.views.level_views import level_views
from netrenorm.study.views.scene import Atlas

Record = dict[str, Any]


@dataclass(eq=False)
class OnePass:
    """`keys` are an entry's settings, and `source` names its files.

    It is a year of trade, which is not scored on held-out pairs, or else a notebook's network.
    """

    network: Network
    keys: Mapping[str, Any]
    identity: Sequence[Any]
    source: str
    length_unit: str
    is_trade: bool = False
    chunks: int = 1

    def tables(self) -> dict[str, Callable[[], Any]]:
        """Each table and record, by the name of its file."""
        network = self.network
        return {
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
            "pairs.csv": lambda: pairs_table(
                self.levels, readable_exponent(self.calibration), network.weights is not None
            ),
            "surprises.csv": lambda: self.views[1],
            "distributions.csv": lambda: self.views[2],
            "rivals.csv": lambda: self.rivals,
            "reconstruction.csv": lambda: self.trials[0].scores,
            "reconstruction_methods.csv": lambda: self.trials[0].methods,
            "reconstructed_links.csv": lambda: links_table(
                self.trials[0].chosen, network.ids, self.trials[1], self.keys["listed_pairs"]
            ),
        } | ({"dendrogram.csv": lambda: merges_table(self.tree[1])} if self._has_tree else {})

    def writers(self) -> dict[str, Callable[[Path], None]]:
        """What writes each file, by its path in the network's folder. The ensemble comes first."""
        writers: dict[str, Callable[[Path], None]] = {
            f"ensemble/chunk_{chunk}.npz": partial(self._save_ensemble, chunk)
            for chunk in range(self.chunks)
        }
        writers |= {
            "hierarchy.npz": lambda path: save_cuts(path, *self.hierarchy),
            "model.npz": lambda path: save_model(path, self.fit[0]),
            "levels.npz": lambda path: save_levels(path, self.levels),
            "views.npz": lambda path: self.views[0].save(path),
            "graphs": lambda to: save_graphs(to, self.network, self.hierarchy.cuts, self.levels),
            "reconstructed/chunk_0.npz": self._save_reconstructed,
        }
        if self._has_tree:
            writers["ultrametric.npz"] = lambda to: save_ultrametric(to, self.network, self.tree[1])
        return writers | {name: partial(save_made, make) for name, make in self.tables().items()}

    def _chosen(self, *keys: str) -> dict[str, Any]:
        return {key: self.keys.get(key) for key in keys}

    @property
    def _has_tree(self) -> bool:
        return self.is_trade or self.keys["hierarchy"] == "distances"

    @cached_property
    def tree(self) -> tuple[Hierarchy, Dendrogram]:
        linkage, levels, heights = self._chosen("linkage", "levels", "cut_heights").values()
        return cluster_nodes(self.network, linkage, levels, heights, by_tens=self.is_trade)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        begin("Finding the levels")
        if self._has_tree:
            return self.tree[0]
        keys, kind = self._chosen("groups", "coordinates", "levels"), self.keys["hierarchy"]
        return group_nodes(self.network, kind, **keys, source=self.source, identity=self.identity)

    @cached_property
    def fit(self) -> tuple[MultiscaleModel, Record]:
        choices = ModelOptions(**self._chosen(*(one.name for one in fields(ModelOptions))))
        groups = [cut.labels for cut in self.hierarchy.cuts] if choices.mixing == "groups" else None
        seed = mixing_seed(self.identity if choices.mixing == "learned" else [])
        begin("Fitting the model")
        return calibrate(self.network, choices, self.source, groups, seed)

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
        return score_held_out(estimator, cuts, kind, self.identity[0])

    @cached_property
    def test(self) -> tuple[GoodnessOfFit, NullHypothesis]:
        begin("Testing the model")
        return check_entry(
            *(self.network, self.calibration, self.hierarchy.cuts, self.hierarchy.kind),
            draws=self.keys["draws"],
            entry="datasets" if self.is_trade else "call",
            length_unit=self.length_unit,
            identity=self.identity,
        )

    @cached_property
    def answer(self) -> Record:
        scores = None if self.is_trade else self.scores
        return full_record(*self.test, scores)

    @cached_property
    def refits(self) -> pd.DataFrame:
        return refit_table(self.levels, self.keys["self_loops"])

    @cached_property
    def _draws(self) -> Draws:
        return Draws(self.levels, self.keys["samples"], self.identity, self.chunks, self.is_trade)

    @cached_property
    def _sampled(self) -> list[Sampled]:
        return survey(self._draws)

    def _save_ensemble(self, chunk: int, path: Path) -> None:
        if self.chunks > 1 or "_sampled" in vars(self):
            self._draws.save(path, chunk)
            return
        with self._draws.writing(path) as keep:
            self._sampled = survey(self._draws, keep)

    @cached_property
    def bands(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return band_tables(self.levels, self._sampled, self.keys["self_loops"])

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

    def _save_reconstructed(self, path: Path) -> None:
        (trials, truth), keys = self.trials, self._chosen("reconstructions", "exact_flows").values()
        save_samples(path, trials.chosen, len(self.network), self.identity, *keys, truth=truth)


def save_made(make: Callable[[], Any], path: Path) -> None:
    (save_table if path.suffix == ".csv" else save_record)(path, make())
