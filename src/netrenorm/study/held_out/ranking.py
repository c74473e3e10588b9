"""models.csv: the configured member, the ladder and the rivals, on the same held-out pairs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.numerics.rates import Floats
from netrenorm.records.progress import progress
from netrenorm.study.estimator import Estimator, InfiniteFitness
from netrenorm.study.held_out import effort
from netrenorm.study.held_out.command_text import as_options
from netrenorm.study.held_out.fold_fits import member_rates, of_links, rival_rates
from netrenorm.study.held_out.ladder import members, own_keys
from netrenorm.study.held_out.skill import HiddenPairs, Scores, error, is_clear
from netrenorm.study.held_out.split import ENOUGH_LINKS, Fold, Split
from netrenorm.study.held_out.titles import CONFIGURED
from netrenorm.study.rivals.regressions import logit_rivals

Row = dict[str, Any]

COLUMNS = ["model", "configured", "options", *Scores._fields]
COLUMNS += [f"{name}_error" for name in Scores._fields]
COLUMNS += ["gain", "gain_error", "advised", "hidden_links", "expected_links", "exact", "note"]
LEAK = "its groups were learned from the whole graph, held-out pairs too, which flatters it"


def models_table(estimator: Estimator, hierarchy: str, rng: np.random.Generator) -> pd.DataFrame:
    """`gain` is the Brier skill over the configured member's. At most one row is `advised`."""
    network = estimator.network
    split = Split.of(estimator.graph, network.directed, np.arange(len(network)), rng, network.sides)
    folds = list(split.folds(split.folds_for(ENOUGH_LINKS)))
    hidden, entrants = HiddenPairs(folds), _entrants(estimator, hierarchy, split, len(folds))
    rows: dict[str, Row] = {}
    predictors: dict[str, Callable[[Fold], Floats]] = {}
    for name, member in entrants.items():
        configured = member.choices == estimator.choices
        options = " ".join(as_options(own_keys(member.choices, network)) or ())
        rows[name] = {"configured": configured, "options": options}
        rows[name]["notes"] = list(_notes(member, hierarchy))
        too_large = effort.fit_cost(member, split) > effort.MOST_FOR_MIXING
        if member.choices.mixing and too_large and not configured:
            rows[name]["notes"] = ["not fitted: on a network of this size it would take too long"]
        else:
            predictors[name] = partial(member_rates, of_links(member))
    for name in ["constant", *_rivals(estimator)]:
        rows[name] = {"configured": False, "options": "", "notes": []}
        predictors[name] = partial(rival_rates, name, of_links(estimator))

    skills: dict[str, Floats] = {}
    for name in progress(predictors, "Scoring models on held-out pairs"):
        if shortage := hidden.shortage():
            rows[name]["notes"] = [shortage]
            continue
        try:
            rates = np.concatenate([predictors[name](fold) for fold in folds])
        except ValueError as reason:
            rows[name]["notes"] = [f"no fit without the held-out pairs: {reason}"]
            continue
        scores = hidden.scores(rates)
        skills[name], rows[name]["expected_links"] = (
            scores.brier_skill,
            hidden.expected_links(rates),
        )
        for column, score in scores._asdict().items():
            rows[name] |= {column: score[0], f"{column}_error": error(score)}
    _advise(rows, skills, entrants)

    shared = {"hidden_links": hidden.links, "exact": split.listed}
    for name, row in rows.items():
        row |= shared | {"model": name, "note": "; ".join(row.pop("notes"))}
    return pd.DataFrame([{"advised": False} | row for row in rows.values()], columns=COLUMNS)


def _entrants(
    estimator: Estimator, hierarchy: str, split: Split, folds: int
) -> dict[str, Estimator]:
    network = estimator.network
    choices = members(network, estimator.choices, hierarchy)
    if estimator.choices not in choices.values():
        choices = {CONFIGURED: estimator.choices} | choices
    found = {}
    for name, keys in choices.items():
        member = Estimator.chosen(network, keys, groups=estimator.groups, seed=estimator.seed)
        found[name] = replace(member, trees=effort.trees_within_reach(member, split, folds))
    return found


def _rivals(estimator: Estimator) -> list[str]:
    """Gravity takes the given sizes, or else a fixed effect for each node."""
    return logit_rivals(replace(estimator, choices=replace(estimator.choices, fit="links")))


def _notes(member: Estimator, hierarchy: str) -> Iterator[str]:
    if member.choices.mixing == "groups" and hierarchy == "learned":
        yield LEAK
    if member.choices.mixing == "learned" and member.trees != effort.USUAL_TREES:
        yield f"scored with {member.trees} of its {effort.USUAL_TREES} trees, to save time"


def _advise(
    rows: dict[str, Row], skills: dict[str, Floats], entrants: dict[str, Estimator]
) -> None:
    """The best member that is clearly better, and that a run of its own would accept."""
    own = next(name for name, row in rows.items() if row["configured"])
    if own not in skills:
        return
    for name, skill in skills.items():
        rows[name] |= {"gain": (skill - skills[own])[0], "gain_error": error(skill - skills[own])}
    level = rows[own]["brier_skill"]
    scored = [(name, rows[name]) for name in entrants if name in skills]
    better = [name for name, row in scored if is_clear(row["gain"], row["gain_error"], level)]
    for name in sorted(better, key=lambda name: -rows[name]["gain"]):
        if refusal := _refusal(entrants[name]):
            rows[name]["notes"].append(f"it cannot be fitted to the whole network: {refusal}")
        else:
            rows[name]["advised"] = True
            return


def _refusal(member: Estimator) -> str:
    # Mixing shrinks each fitness, so it fits the whole graph if it fits a part.
    if member.choices.mixing is not None:
        return ""
    try:
        member.fit(member.graph)
    except InfiniteFitness as reason:
        return f"{reason}, which its weights need"
    except ValueError as reason:
        return str(reason)
    return ""
