"""Both tables of held-out scores, from one call."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from netrenorm.records.seeds import generator
from netrenorm.study.cuts import Cut
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out.carrying import carried_table
from netrenorm.study.held_out.ranking import models_table


class HeldOut(NamedTuple):
    models: pd.DataFrame
    carried: pd.DataFrame


def score_held_out(estimator: Estimator, cuts: Sequence[Cut], hierarchy: str, seed: int) -> HeldOut:
    """`hierarchy` is "distances", "groups", "learned" or "random".

    `seed` is the config's own. An entry's name has no part in it, so that two entries of one
    network are scored on the same pairs, and agree on which member is best.
    """
    estimator = replace(estimator, groups=[cut.labels for cut in cuts], seed=seed)
    models = models_table(estimator, hierarchy, generator(seed, "held out"))
    [own] = models[models["configured"]].to_dict("records")
    return HeldOut(models, carried_table(estimator, cuts, hierarchy, seed, own))
