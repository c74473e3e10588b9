"""A fine network from the flows, or the mere links, between groups of its nodes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from netrenorm.graphs import as_graph, edge_weights, to_edges
from netrenorm.model import MultiscaleModel
from netrenorm.numerics.alignment import NodeIds, aligned
from netrenorm.numerics.factors.factor import Factor
from netrenorm.numerics.labels import block_index
from netrenorm.numerics.parameters import checked_number, checked_term
from netrenorm.numerics.rates import Floats
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.density import Interval, Tally, coarse_scale
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.level_up import LevelUp, try_level_up
from netrenorm.study.scales import Scale


@dataclass(frozen=True, eq=False)
class FineNetwork:
    """What `reconstruct_from_flows` found.

    `interval` spans the numbers of links that the model allows, with the error in δ if it had to
    be guessed, and is None where δ has no error to give. It leaves out the error of the model, and
    misses the truth on most real networks. `notes` says in sentences what was assumed or left out.
    `law` is the workflow's own. With `weight_exponent="auto"`, `level_up` has the groups' scores.
    """

    delta: float
    expected_links: float
    interval: tuple[float, float] | None
    density_is_guessed: bool
    notes: tuple[str, ...]
    law: Reconstruction = field(repr=False)
    level_up: LevelUp | None = None

    def probabilities(self) -> Floats:
        """The N×N matrix of each pair's chance of a link."""
        return self._matrix(self.law.chances)

    def expected_weights(self) -> Floats:
        """The N×N matrix of expected weights, which add up to the flows."""
        return self._matrix(self.law.weights)

    def _matrix(self, value: Any) -> Floats:
        nodes = np.arange(len(self.law))
        strips = np.array_split(nodes, len(nodes) ** 2 // 2**18 + 1)
        pairs = ((rows.repeat(len(nodes)), np.tile(nodes, len(rows))) for rows in strips)
        values = np.concatenate([value(self.law.pair_rates(i, j)) for i, j in pairs])
        return values.reshape(len(nodes), -1)

    def likeliest(self, count: int) -> pd.DataFrame:
        """The likeliest pairs, with `source`, `target`, `probability` and, if known, `weight`."""
        if not isinstance(count, int | np.integer) or count < 1:
            raise ValueError(f"count must be a whole number from 1 up, not {count}")
        i, j = self.law.likeliest(count).T
        pairs = self.law.pair_rates(i, j)
        table = pd.DataFrame({"source": i, "target": j, "probability": self.law.chances(pairs)})
        if self.law.coarse.flows is not None:
            table["weight"] = self.law.weights(pairs)
        return table

    def sample(
        self, rng: np.random.Generator | int, *, exact_flows: bool = False
    ) -> sparse.csr_array:
        """A fine graph with a link under each coarse link, and under no other.

        Its weights add up to the flows on average, and with `exact_flows` in every draw.
        """
        if exact_flows and self.law.coarse.flows is None:
            raise ValueError("exact_flows needs flows: pass weighted=True")
        return self.law.sample(np.random.default_rng(rng), exact_flows)


def reconstruct_from_flows(
    flows: Any,
    labels: ArrayLike,
    fitness: ArrayLike,
    links: float | None = None,
    dyadic: ArrayLike | Factor | None = None,
    *,
    in_fitness: ArrayLike | None = None,
    directed: bool = False,
    weighted: bool = True,
    self_loops: bool = False,
    inside_observed: bool | None = None,
    weight_exponent: float | str = 1,
) -> FineNetwork:
    """Spread the flow W_IJ between two groups over their members, in proportion to x_i y_j f_ij.

    A pair's expected weight w_ij is its share of the flow, and its chance of a link is
    (1 − exp(−δ w_ij)) / (1 − exp(−δ W_IJ)). δ is set so that the chances add up to `links`, the
    number of fine links. Without that, the ranking of pairs is usable but the density is a guess.
    The chances take w to the power `weight_exponent`, which "auto" chooses on the groups' graph.

    `flows` is a matrix over the groups in the sorted order of `labels`, or a DataFrame that names
    them. Row I holds the flows from I, and it is symmetric unless `directed`, which `in_fitness`
    implies. With `weighted=False` only its links are used. An empty diagonal means that flows
    inside groups are unobserved, unless `inside_observed` says otherwise. With no `dyadic` matrix,
    only `probabilities` and `expected_weights` take time or memory in proportion to N².
    The same holds for a power of `Coordinates`, such as `dyadic=points ** -1`.

    >>> flows = [[0, 60], [0, 0]]  # farms sell 60 to mills
    >>> sectors, sales = ["farm", "farm", "mill", "mill"], [1, 2, 1, 3]
    >>> firms = reconstruct_from_flows(
    ...     flows, sectors, sales, links=3, directed=True, inside_observed=True
    ... )
    >>> firms.likeliest(3).round(2)
       source  target  probability  weight
    0       1       3         0.98    30.0
    1       0       3         0.85    15.0
    2       1       2         0.71    10.0
    >>> float(firms.sample(0, exact_flows=True).sum().round(9))
    60.0
    """
    _, (labels, fitness, dyadic, in_fitness) = aligned(
        labels=labels, fitness=fitness, dyadic=dyadic, in_fitness=in_fitness
    )
    directed = directed or in_fitness is not None
    targets = fitness if directed and in_fitness is None else in_fitness
    model = MultiscaleModel.from_terms([checked_term(fitness, 1, dyadic, targets)])
    if model.terms[0].factor.largest() == np.inf:
        raise ValueError("dyadic must be finite, since it sets each pair's share of a flow")
    index, names = block_index(labels, len(model.fitness))
    if isinstance(flows, pd.DataFrame):
        flows = _by_name(flows, names)
    _, (_, flows) = aligned(groups=NodeIds(names, "chosen"), flows=flows)
    graph = as_graph(flows, directed=directed, weighted=weighted)
    if graph.shape[0] != len(names):
        raise ValueError(f"flows has {graph.shape[0]} rows, but labels has {len(names)} groups")
    amounts = edge_weights(graph, directed=directed) if weighted else None
    known = bool(graph.diagonal().any()) or bool(inside_observed)
    if known and inside_observed is not None and not inside_observed:
        raise ValueError("inside_observed is False, but flows has some on its diagonal")
    coarse = Coarse(index, to_edges(graph, directed=directed), amounts, directed, known)
    count = None if links is None else checked_number(links, "links")
    return infer(Reconstruction.of(model, coarse, self_loops), names, count, weight_exponent)


def _by_name(flows: pd.DataFrame, names: np.ndarray) -> Floats:
    unknown = (set(flows.index) | set(flows.columns)) - set(names.tolist())
    if unknown:
        raise ValueError(f"flows names the group {min(unknown, key=str)!r}, which no node is in")
    return np.asarray(flows.reindex(index=names, columns=names, fill_value=0), dtype=float)


def infer(
    law: Reconstruction,
    names: np.ndarray,
    links: float | None,
    exponent: float | str = 1,
    tried: bool = False,
) -> FineNetwork:
    """Set δ, from `links` or else from the coarse links. `names` are the groups', for messages.

    If `tried`, the method is scored one level up even where the exponent is given.
    """
    notes = _left_out(law, names)
    if not law.coarse.observed.any():
        raise ValueError("no link between groups is left to reconstruct from")
    if not law.coarse.inside_known:
        notes.append(
            "No group is linked to itself, so the links inside groups count as unobserved, not as "
            "absent. They follow the nodes' sizes, and count among the links."
        )
    above = try_level_up(law) if tried or exponent == "auto" else None
    if exponent == "auto":
        exponent = above.exponent if above and law.was_tried_on_real_data else 1
    if isinstance(exponent, str) or not 0 < exponent <= 2:
        raise ValueError(
            f'weight_exponent must be "auto", or above 0 and up to 2, not {exponent!r}'
        )
    plain, law = law, law.with_exponent(exponent)
    tally = Tally(law)
    if not tally.exact:
        notes.append("With reciprocity at this size, links are counted on a sample of the pairs.")
    bounds: Interval | None
    if links is not None:
        delta = tally.match(links)
        bounds = tally.interval(delta, 0)
    else:
        delta, bounds = _guess(plain, tally, notes)
    interval = None if bounds is None else (bounds.low, bounds.high)
    expected = tally.links(delta)
    return FineNetwork(delta, expected, interval, links is None, tuple(notes), law.at(delta), above)


def _guess(law: Reconstruction, tally: Tally, notes: list[str]) -> tuple[float, Interval | None]:
    """Flows say nothing of δ, so it is set to give as many links as the mere links suggest."""
    if law.coarse.flows is None:
        scale = _scale_or_remedy(law, 0)
        return scale.factor, tally.interval(*scale)
    mere = law.coarse.rows(law.coarse.observed).mere()
    plain = Tally(Reconstruction.of(law.model, mere, law.self_loops))
    bounds = None
    try:
        bounds = plain.interval(*coarse_scale(plain.found))
        links = bounds.expected
    except ValueError:
        links = plain.links(_scale_or_remedy(plain.found, 0.5).factor)
        notes.append(
            "Every pair of groups is linked, which says nothing of the density. The guess takes "
            "half a link between groups to be missing, and has no interval."
        )
    return tally.nearest(links, 1e-10), bounds


def _scale_or_remedy(law: Reconstruction, missing: float) -> Scale:
    try:
        return coarse_scale(law, missing)
    except ValueError as error:
        raise ValueError(
            "δ cannot be guessed unless some pairs of groups are linked and some are not. Give "
            "`links`, the number of fine links, or use finer groups"
        ) from error


def _left_out(law: Reconstruction, names: np.ndarray) -> list[str]:
    """Notes on the coarse links that the nodes cannot make. Most such flows are a ValueError."""
    lost = law.impossible
    if not len(lost.links):
        return []
    if lost.flows is None:
        return [
            f"{len(lost.links)} of the coarse graph's links cannot come from the fine nodes (zero "
            "fitness, or a self-loop on a single node). The reconstructed graphs lack them."
        ]
    term = law.blocks.terms[0]
    sources = term.fitness[lost.links[:, 0]]
    targets = term.target_fitness[lost.links[:, 1]]
    lone = lost.inside & (sources > 0) & (targets > 0) & (not law.self_loops)
    if not lone.all():
        row = int(lone.argmin())
        source, target = (repr(name) for name in names[lost.links[row]].tolist())
        empty = source if sources[row] == 0 else target if targets[row] == 0 else None
        cause = f"no node of {empty} has any fitness" if empty else "their dyadic factor is 0"
        role = "" if not (empty and lost.directed) else " as a target"
        role = " as a source" if role and sources[row] == 0 else role
        raise ValueError(
            f"the flow from {source} to {target} cannot be placed, since {cause}{role}. "
            f"{np.sum(~lone)} of the flows are like that: correct the fitness, or leave them out"
        )
    share = lost.flows.sum() / (lost.flows.sum() + _known_flow(law.coarse))
    first = ", ".join(map(repr, names[lost.links[:3, 0]].tolist()))
    return [
        f"In {len(lost.links)} of the groups ({first}{', ...' * (len(lost.links) > 3)}) the flow "
        "inside has no two nodes to carry it, and a node cannot link to itself. Such flows, "
        f"{share:.2%} of the total, are left out."
    ]


def _known_flow(coarse: Coarse) -> float:
    return 0.0 if coarse.flows is None else float(coarse.flows[coarse.observed].sum())
