"""All that is shown of the levels, in one pass over them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from netrenorm.records.network import Network
from netrenorm.study.cuts import Cut
from netrenorm.study.levels import Level
from netrenorm.study.views.distributions import distributions_table
from netrenorm.study.views.scene import Atlas
from netrenorm.study.views.staging import Stage
from netrenorm.study.views.surprises import surprises_table


def level_views(
    network: Network, cuts: Sequence[Cut], levels: Iterable[Level], calibration: Mapping[str, Any]
) -> tuple[Atlas, pd.DataFrame, pd.DataFrame]:
    """views.npz, surprises.csv and distributions.csv."""
    stage, spreads = Stage(network, cuts), []
    for level in levels:
        if level.number == 0:
            surprises = surprises_table(network, level)
        stage.add_level(level)
        spreads.append(distributions_table(level, calibration))
    return stage.atlas(weighted=network.weights is not None), surprises, pd.concat(spreads)
