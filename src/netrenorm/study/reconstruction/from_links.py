"""The fine graph inferred from a coarse one, given the fine nodes' fitness and distances."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netrenorm.errors import InputError
from netrenorm.graphs import from_edges, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.records.network import Network
from netrenorm.study.calibration import link_count, records_self_loops
from netrenorm.study.scores import Floats, Pairs, pair_rates, score

log = logging.getLogger(__name__)

Indices = NDArray[np.integer]

MOST_LISTED_NODES = 2000
SCORES = ["log_likelihood", "brier", "auc"]


@dataclass(frozen=True)
class Reconstruction:
    """The fine model and the coarse graph that it is conditioned on. δ is the coarse graph's.

    Unless `inside_known`, the coarse graph says nothing of the links inside a block.
    """

    fine: MultiscaleModel
    blocks: MultiscaleModel
    labels: Indices
    coarse: sparse.csr_array
    self_loops: bool
    inside_known: bool = True

    @classmethod
    def fit(
        cls,
        fitness: Floats,
        dyadic: Floats | None,
        labels: Indices,
        coarse: sparse.csr_array,
        self_loops: bool,
    ) -> "Reconstruction":
        """`self_loops` says whether fine nodes can have any. A complete graph is a ValueError."""
        if not self_loops and (dyadic is not None or len(fitness) <= MOST_LISTED_NODES):
            dyadic = np.ones((len(fitness),) * 2) if dyadic is None else dyadic.copy()
            np.fill_diagonal(dyadic, 0)
        unit = MultiscaleModel(fitness, 1, dyadic).coarse_grain(labels)
        links = link_count(coarse, self_loops=False)
        blocks = MultiscaleModel.fit(unit.fitness, links, unit.dyadic, self_loops=False)
        fine = MultiscaleModel(fitness, blocks.delta, dyadic)
        return cls(fine, blocks, labels, coarse, self_loops)

    def prior_rates(self, i: Indices, j: Indices) -> Floats:
        return pair_rates(self.fine.fitness, self.fine.delta, self.fine.dyadic, i, j)

    def rates(self, i: Indices, j: Indices) -> Floats:
        """−ln(1 − p) for these pairs, where p = p_ij / P_IJ under a coarse link and 0 elsewhere."""
        own = self.prior_rates(i, j)
        first, second = self.labels[i], self.labels[j]
        total = self._block_rates(first, second)
        possible = (self.coarse[first, second] > 0) & (own > 0)
        rates = np.where((first == second) & (not self.inside_known), own, 0.0)
        own, total = own[possible], total[possible]
        with np.errstate(divide="ignore", invalid="ignore"):
            others = np.nan_to_num(total - own, nan=np.inf)
            # Rounding must not leave a lone pair under a coarse link short of certainty.
            others[others < 1e-12 * total] = 0
            chance = -np.expm1(-own) / -np.expm1(-total)
            # 1 − p = exp(−own) · P(another pair links) / P_IJ keeps its precision near p = 1.
            near_one = own - np.log(np.expm1(-others) / np.expm1(-total))
            rates[possible] = np.where(chance < 0.5, -np.log1p(-chance), near_one)
        return rates

    def sample(self, streams: Iterable[np.random.Generator]) -> Iterator[sparse.csr_array]:
        edges = to_edges(self.coarse)
        possible = self._block_rates(*edges.T) > 0
        if not possible.all():
            log.warning(
                "%d links of the coarse graph cannot come from the fine nodes (zero fitness, or a "
                "self-loop on a single node). The reconstructed graphs lack them.",
                np.sum(~possible),
            )
        blocks = np.arange(self.coarse.shape[0])
        for rng in streams:
            links = edges[possible]
            if not self.inside_known:
                inside = rng.random(len(blocks)) < -np.expm1(-self._block_rates(blocks, blocks))
                links = np.concatenate([links, np.column_stack([blocks, blocks])[inside]])
            yield self.fine.sample_given(from_edges(links, len(blocks)), self.labels, rng)

    def _block_rates(self, first: Indices, second: Indices) -> Floats:
        return pair_rates(self.blocks.fitness, self.blocks.delta, self.blocks.dyadic, first, second)


def reconstruct_groups(
    members: Network, column: str, edges: Indices, distance_exponent: float, source: str
) -> Reconstruction:
    """Condition on links between the groups of `column`, numbered in sorted order.

    With no link from any group to itself, links inside groups count as unobserved, not as absent.
    """
    groups, labels = np.unique(members.groups[column], return_inverse=True)
    coarse = from_edges(edges, len(groups))
    dyadic = members.dyadic(distance_exponent)
    try:
        found = Reconstruction.fit(members.fitness, dyadic, labels, coarse, self_loops=False)
    except ValueError as error:
        raise InputError(
            f"δ cannot be fitted to {source}: {error}. Some pairs of groups must be linked and "
            "some not: check the edges, or use finer groups."
        ) from error
    return replace(found, inside_known=records_self_loops(coarse))


def score_reconstruction(reconstruction: Reconstruction, truth: Pairs) -> dict[str, float]:
    """Its scores, and as `X_prior` those of the same model unconditioned on the coarse graph."""
    prior = score(truth, reconstruction.prior_rates(truth.i, truth.j))
    scores = score(truth, reconstruction.rates(truth.i, truth.j))
    return {"delta": reconstruction.fine.delta} | scores | {f"{k}_prior": prior[k] for k in prior}


def links_table(
    reconstruction: Reconstruction | None,
    ids: NDArray[np.str_],
    truth: sparse.csr_array | None = None,
) -> pd.DataFrame:
    """Each pair's probability given the coarse graph, for up to MOST_LISTED_NODES nodes."""
    columns = ["source", "target", "source_block", "target_block", "probability", "prior"]
    if len(ids) > MOST_LISTED_NODES:
        log.warning(
            "reconstructed_links.csv lists pairs for at most %d nodes, so it is empty. "
            "The sampled fine graphs are in reconstructed/.",
            MOST_LISTED_NODES,
        )
    if reconstruction is None or len(ids) > MOST_LISTED_NODES:
        return pd.DataFrame(columns=columns)
    i, j = np.triu_indices(len(ids), 0 if reconstruction.self_loops else 1)
    values = (
        *(ids[i], ids[j], reconstruction.labels[i], reconstruction.labels[j]),
        -np.expm1(-reconstruction.rates(i, j)),
        -np.expm1(-reconstruction.prior_rates(i, j)),
    )
    table = pd.DataFrame(dict(zip(columns, values, strict=True)))
    return table if truth is None else table.assign(observed=truth.toarray()[i, j])
