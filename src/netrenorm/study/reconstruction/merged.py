"""A reconstruction from totals at the levels above its nodes. Each follows from the nodes' law."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netrenorm.numerics.terms import pair_rates
from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.reconstruction.law import Reconstruction
from netrenorm.study.reconstruction.stored import listed_count

_COLUMNS = ["level", "grouping", "source", "target", "probability", "weight"]


def grouping_cuts(members: Network, column: str | None) -> list[Cut]:
    """A level for each grouping, finest first, unless the links are known between `column`.

    The blocks are in their labels' sorted order. A node with no label follows, as its own block.
    """
    cuts = []
    for grouping, given in members.groups.items() if column is None else ():
        alone, labels = given == "", np.empty(len(given), dtype=np.intp)
        names, labels[~alone] = np.unique(given[~alone], return_inverse=True)
        labels[alone] = len(names) + np.arange(alone.sum())
        cuts.append(Cut(labels, grouping, np.append(names, members.ids[alone])))
    return sorted(cuts, key=lambda cut: -int(cut.labels.max()))


def merged_table(law: Reconstruction, cuts: list[Cut], listed: int | str) -> pd.DataFrame:
    """Each level's likeliest pairs of blocks. `law` has one group, and so one factor."""
    tables = []
    for level, cut in enumerate(cuts, 1):
        blocks, names = law.model.coarse_grain(cut.labels), np.asarray(cut.names)
        whole = replace(law.coarse, labels=np.zeros(len(names), dtype=np.intp))
        whole = replace(whole, flows=law.link_rates.total)
        merged = Reconstruction.of(blocks, whole, self_loops=True).at(law.delta)
        i, j = merged.likeliest(listed_count(listed, len(names), len(names) ** 2)).T
        plain = law.without_exponent or law
        weights = pair_rates(plain.model.coarse_grain(cut.labels).terms, i, j) * plain.factors[0]
        chances = merged.chances(merged.pair_rates(i, j))
        values = level, cut.grouping, names[i], names[j], chances, weights
        tables.append(pd.DataFrame(dict(zip(_COLUMNS, values, strict=True))))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_COLUMNS)
