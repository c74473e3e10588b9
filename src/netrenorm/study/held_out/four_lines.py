"""The answer in four lines: how good the model is, whether it carries, whether it is exact, and
what to run next.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from netrenorm.study.held_out.carrying import LEARNED_WITH_HIDDEN
from netrenorm.study.held_out.command_text import Entry, analyze_command
from netrenorm.study.held_out.ladder import changed_keys, members, model_keys, own_keys
from netrenorm.study.held_out.ranking import LEAK
from netrenorm.study.held_out.scoring import HeldOut
from netrenorm.study.held_out.skill import is_clear
from netrenorm.study.held_out.titles import TITLES
from netrenorm.study.verdict.answer import exactness, record
from netrenorm.study.verdict.goodness_of_fit import GoodnessOfFit
from netrenorm.study.verdict.misfits import number, percent
from netrenorm.study.verdict.null_hypothesis import NullHypothesis

Row = Mapping[str, Any]


def full_record(
    tested: GoodnessOfFit, null: NullHypothesis, scores: HeldOut | None, entry: Entry | None = None
) -> dict[str, Any]:
    """That of scale_invariance.json. Without `scores`, its `lines` have only "exactness".

    The last line ends in `next_command`, if there is one, which needs an `entry`. `next_in_config`
    says the same with `next_keys`, in which None is a key to remove.
    """
    lines = {"exactness": exactness(tested, null)}
    advice = dict.fromkeys(["next_command", "next_keys", "next_in_config"])
    if scores is not None:
        last, advice = next_step(scores.models, null, entry)
        lines = {
            "skill": skill_line(scores.models),
            "carrying": carrying_line(scores.carried),
        } | lines
        lines["next"] = last
    return record(tested, null) | {"lines": lines} | advice


def skill_line(models: pd.DataFrame) -> str:
    [own] = models[models["configured"]].to_dict("records")
    if pd.isna(own["brier_skill"]):
        return f"The model has no score on unseen pairs: {own['note']}."
    skill = own["brier_skill"]
    if skill > 2 * own["brier_skill_error"]:
        said = f"The model explains {_share(skill)} of which unseen pairs are linked"
    else:
        said = f"On unseen pairs the model {_does(skill, own['brier_skill_error'])}"
    said += f", but {LEAK}." if LEAK in own["note"] else "."
    others = models[~models["configured"]].dropna(subset="brier_skill").to_dict("records")
    better = [row for row in others if is_clear(row["gain"], row["gain_error"], skill)]
    if not better:
        return f"{said} None of the {len(others)} other models does clearly better."
    best = max(better, key=lambda row: row["gain"])
    some = f"{len(better)} of the" if len(better) < len(others) else "All"
    said += f" {some} {len(others)} other models {'do' if better[1:] else 'does'} better"
    if best["brier_skill"] <= 2 * best["brier_skill_error"]:
        return f"{said}, but none clearly beats a constant."
    return f"{said}, and {TITLES[best['model']]} explains {_share(best['brier_skill'])}."


def carrying_line(carried: pd.DataFrame) -> str:
    """Of the coarsest level that has both scores, or else of the coarsest with one."""
    levels = carried[carried["level"] > 0].to_dict("records")
    if not levels:
        return "There is no level above the nodes to carry the model to."
    scored = [row for row in levels if pd.notna(row["skill_carried"])]
    if not scored:
        first = levels[0]
        where = f"the finest level, {_blocks(first)}" if levels[1:] else _blocks(first)
        return f"Whether it carries cannot be told. At {where}: {first['note']}."
    both = [row for row in scored if pd.notna(row["skill_refitted"])]
    row = (both or scored)[-1]
    said = (
        f"Carried to {_blocks(row)} without a refit, it "
        f"{_does(row['skill_carried'], row['carried_error'])}, with {_count(row)}; "
    )
    if not both:
        return f"{said}it cannot be refitted there."
    said += f"refitted there, it {_does(row['skill_refitted'], row['refitted_error'])}."
    if LEARNED_WITH_HIDDEN in row["note"]:
        return f"{said} The levels were {LEARNED_WITH_HIDDEN}."
    return f"{said} {_reach(both)}"


def levels_that_carry(levels: list[Any]) -> int:
    """How many of these rows of carried.csv precede the first where a refit is clearly better."""
    for count, row in enumerate(levels):
        if is_clear(
            row["skill_refitted"] - row["skill_carried"], row["error"], row["skill_carried"]
        ):
            return count
    return len(levels)


def _reach(levels: list[Any]) -> str:
    count = levels_that_carry(levels)
    if count == len(levels):
        return f"A refit is not clearly better{' at any level scored' * (count > 1)}."
    if count:
        return f"A refit is not clearly better down to {levels[count - 1]['blocks']:,} blocks."
    finest = f" at {levels[0]['blocks']:,} blocks already" * (len(levels) > 1)
    return f"A refit is clearly better{finest}."


def next_step(
    models: pd.DataFrame, null: NullHypothesis, entry: Entry | None
) -> tuple[str, dict[str, Any]]:
    """The last line, and the record's keys for it."""
    command = keys = None
    [own] = models[models["configured"]].to_dict("records")
    said = in_config = "Next: nothing, as no other member of the family did clearly better."
    if pd.isna(own["brier_skill"]):
        said = in_config = "Next: no advice, as the model has no score to improve on."
    for row in models[models["advised"]].to_dict("records"):
        network, choices = null.estimator.network, null.estimator.choices
        member = members(network, choices, null.hierarchy)[row["model"]]
        keys = changed_keys(member, choices)
        gain = f"{number(100 * row['gain'], 2)} ± {number(100 * row['gain_error'], 1)} points"
        lead = f"Next, {TITLES[row['model']]} gains {gain}"
        said = in_config = f"{lead}: {_settings(keys, null.entry)}."
        if entry is not None:
            suffix = row["model"].removeprefix("learned_")
            command = analyze_command(entry, suffix, model_keys(member), own_keys(member, network))
        if command:
            lost = ", though it drops `reciprocity`" * ("reciprocity" in keys)
            said = f"{lead}{lost}: {command}"
    return said, {"next_command": command, "next_keys": keys, "next_in_config": in_config}


def _settings(keys: Mapping[str, Any], entry: str) -> str:
    """
    >>> _settings({"fit": "degrees", "reciprocity": False, "mixing": None}, "networks")
    'set `fit: degrees`, `reciprocity: false`, and remove `mixing`'
    >>> _settings({"mixing": "learned"}, "call")
    "set `mixing='learned'`"
    """

    def written(key: str, value: Any) -> str:
        return f"`{key}={value!r}`" if entry == "call" else f"`{key}: {str(value).lower()}`"

    steps = {
        "set": [written(key, value) for key, value in keys.items() if value is not None],
        "remove": [f"`{key}`" for key, value in keys.items() if value is None],
    }
    return ", and ".join(f"{verb} {', '.join(some)}" for verb, some in steps.items() if some)


def _does(skill: float, error: float) -> str:
    if skill > 2 * error:
        return f"explains {_share(skill)}"
    if skill < -2 * error and skill <= -0.005:
        return f"does worse than a constant (skill −{_share(-skill)})"
    return f"does not clearly beat a constant (skill {skill:z.0%})".replace("-", "−")


def _share(skill: float) -> str:
    return percent(skill) if skill < 0.01 else f"{skill:.0%}"


def _count(row: Row) -> str:
    ratio = row["expected_links"] / row["hidden_links"]
    if abs(ratio - 1) < 0.005:
        return "the right number of links"
    if ratio >= 2:
        return f"{number(ratio, 2)} times too many links"
    return f"{abs(ratio - 1):.0%} too {'many' if ratio > 1 else 'few'} links"


def _blocks(row: Row) -> str:
    if row["grouping"]:
        return f'the {row["blocks"]:,} groups by "{row["grouping"]}"'
    return f"{row['blocks']:,} blocks"
