"""The verdict in words, and as the record of scale_invariance.json."""

import logging
from collections.abc import Iterator
from math import log
from typing import Any

from netrenorm.study.verdict.goodness_of_fit import HIDDEN, Finding, GoodnessOfFit
from netrenorm.study.verdict.misfits import absent_links, blocks_of, misfit, number, percent, size
from netrenorm.study.verdict.null_hypothesis import NullHypothesis

logger = logging.getLogger(__name__)

# A δ that rests on fewer links, or absent links, than this is uncertain by a fifth or more.
_FEW = 25


def record(tested: GoodnessOfFit, null: NullHypothesis) -> dict[str, Any]:
    verdict, said = tested.verdict(), sentences(tested, null)
    if warning := null.detected_groups_warning():
        logger.warning("%s", warning)
    ratios = list(tested.ratios.values()) if len(tested.ratios) > 1 else []
    return {
        "flat": {"consistent": True, "rejected": False}.get(verdict),
        "levels_tested": len(tested.levels("has_power")),
        "levels_off": len(tested.levels("off")),
        "lowest_ratio": min(ratios, default=None),
        "highest_ratio": max(ratios, default=None),
        "answer": " ".join(said),
        "verdict": verdict,
        "p_value": tested.p_value(),
        "hierarchy": null.hierarchy,
        "groupings": null.groupings,
        "nodes_verdict": tested.verdict("nodes"),
        "nodes_p_value": tested.p_value("nodes"),
        "levels_verdict": tested.verdict("levels"),
        "levels_p_value": tested.p_value("levels"),
        "draws": tested.draws,
        "failed_draws": tested.failed_draws,
        "model": null.estimator.description,
        "sentences": said,
        "hidden_groups_p_value": tested.p_value(HIDDEN),
    }


def sentences(tested: GoodnessOfFit, null: NullHypothesis) -> list[str]:
    """How large the misfit is and where, and what follows from it."""
    if reason := tested.untested.get(None):
        return [
            f"This model is untested: {reason}.",
            "It is exactly invariant by construction, which says nothing of how well it fits.",
        ]
    if tested.obstacle:
        return [f"The test is uninformative: {tested.obstacle}.", _hierarchy(null)]
    say = {"rejected": _rejected, "consistent": _consistent, "uninformative": _uninformative}
    said = [*say[tested.verdict()](tested, null), _hierarchy(null)]
    said += filter(None, [null.detected_groups_warning()])
    if reason := tested.untested.get("levels"):
        said.append(f"Those levels are left out of the test: {reason}.")
    if reason := tested.untested.get(HIDDEN):
        said.append(f"Hidden groups were not looked for: {reason}.")
    if null.estimator.per_node:
        said.append(
            "The fitness was fitted to this graph, and the test gives no credit for that match."
        )
    if null.estimator.choices.fit == "strengths":
        said.append(
            "Strengths give too noisy a fitness for a valid test, so the test fits it to the "
            f"degrees{', and here has to leave the weights out' * tested.links_alone}."
        )
    if null.self_loops:
        said.append(f"The test leaves out self-loops, of which there are {null.self_loops:,}.")
    if tested.failed_draws:
        draws, were = ("draw", "was") if tested.failed_draws == 1 else ("draws", "were")
        said.append(f"{tested.failed_draws} {draws} could not be refitted, and {were} replaced.")
    return said


def exactness(tested: GoodnessOfFit, null: NullHypothesis) -> str:
    """The verdict in one line, with the misfit that is largest in size."""
    if reason := tested.untested.get(None):
        return f"Whether it is exact is untested: {reason}."
    if tested.obstacle:
        return f"Whether it is exact cannot be told: {tested.obstacle}."
    chance = f"p = {_p_value(tested)}"
    if tested.verdict() == "rejected":
        return f"It is not exact: it {misfit(_largest_misfits(tested)[0], null)} ({chance})."
    if tested.verdict() == "consistent":
        count = len(tested.levels("has_power"))
        return f"It may be exact: it is within chance at {_levels(count, count)} ({chance})."
    if tested.verdict("nodes") == "consistent":
        return (
            f"Whether it is exact cannot be told: no misfit shows at the {null.nodes_name} "
            f"({chance}), but no level could be tested."
        )
    return "Whether it is exact cannot be told: too few links are left to chance."


def _rejected(tested: GoodnessOfFit, null: NullHypothesis) -> Iterator[str]:
    first, *others = _largest_misfits(tested)
    yield f"{_fitted(null)} {misfit(first, null)}."
    yield from (f"It {misfit(one, null)}." for one in others)
    yield f"This model with this {null.fitness_name} is rejected ({_chance(tested)})."
    off, testable = len(tested.levels("off")), len(tested.levels("has_power"))
    where = _levels(off, testable)
    nodes, levels = tested.verdict("nodes"), tested.verdict("levels")
    if levels == "confounded":
        yield from _drift(tested, null)
        yield (
            f"The model fails at the {null.nodes_name} already, so a drift of δ and the "
            f"misfit at {where} are not evidence against scale invariance."
        )
        yield "An exactly invariant network drifts too under the wrong fitness or dyadic factor."
    elif levels == "rejected":
        found = "No misfit shows" if nodes == "consistent" else "There is too little to test"
        yield f"{found} at the {null.nodes_name}, but the model does not carry to {where}."
        yield from _drift(tested, null)
        yield "Another fitness or dyadic factor may still give an invariant model that fits."
    elif nodes == "rejected":
        above = "no level adds a misfit" if levels == "consistent" else "no level could be tested"
        yield (
            f"The model fails at the {null.nodes_name}, and {above}, so this is not evidence "
            "against scale invariance."
        )
    else:
        yield "Another dyadic factor may still give an invariant model that fits."


def _consistent(tested: GoodnessOfFit, null: NullHypothesis) -> Iterator[str]:
    testable = [one for one in tested.of("levels") if one.has_power]
    worst = max(testable, key=lambda one: abs(one.deviation))
    said = misfit(worst, null)
    count = len(tested.levels("has_power"))
    yield f"{_fitted(null)} is within chance at {_levels(count, count)}."
    yield f"Where it is furthest off, it {said}."
    yield f"Consistent with scale invariance ({_chance(tested)})."
    yield "That is no proof: other models can pass too, and so can a small misfit."
    if tested.verdict("nodes") == "uninformative":
        yield f"The {null.nodes_name}' own statistics had too little power to check the fitness."


def _uninformative(tested: GoodnessOfFit, null: NullHypothesis) -> Iterator[str]:
    if "levels" in tested.untested:
        yield "The test is uninformative: it has no level that is independent of the graph."
    elif null.cuts:
        yield (
            "The test is uninformative: at no level does the fit leave enough links to chance "
            "for a misfit to show."
        )
        yield "That happens if a network is tiny, nearly empty or complete, or fitted exactly."
    else:
        yield "The test is uninformative: there is no level above the nodes."
    if tested.verdict("nodes") == "consistent":
        yield f"No misfit shows at the {null.nodes_name} themselves ({_chance(tested)})."
    yield "This says nothing for or against scale invariance."


def _fitted(null: NullHypothesis) -> str:
    return f"Fitted to {len(null.estimator.network):,} {null.nodes_name}, the model"


def _levels(some: int, tested: int) -> str:
    if some < tested:
        return f"{some} of the {tested} levels tested"
    return {1: "the one level", 2: "both levels"}.get(some, f"all {some} levels") + " tested"


def _p_value(tested: GoodnessOfFit) -> str:
    p_value = tested.p_value() or 1.0
    return number(p_value) if p_value < 0.1 else f"{p_value:.2f}"


def _chance(tested: GoodnessOfFit) -> str:
    p_value, draws, shown = tested.p_value() or 1.0, tested.draws, _p_value(tested)
    if p_value * (draws + 1) < 1.5:
        return f"p = {shown}, the least that {draws:,} draws can show"
    return f"p = {shown}, from {draws:,} draws"


def _largest_misfits(tested: GoodnessOfFit) -> list[Finding]:
    """Of each question the two statistics that are furthest off, each at its worst level."""
    found: list[Finding] = []
    for question in ("nodes", "levels", HIDDEN):
        off = sorted((one for one in tested.of(question) if one.off), key=size, reverse=True)
        worst = {one.statistic: one for one in reversed(off)}
        found += sorted(worst.values(), key=size, reverse=True)[:2]
    return sorted(found, key=size, reverse=True)


def _drift(tested: GoodnessOfFit, null: NullHypothesis) -> Iterator[str]:
    ratios = tested.ratios
    if len(ratios) < 2 or percent(min(ratios.values())) == percent(max(ratios.values())):
        return
    low, high = (number(extreme(ratios.values()), 3) for extreme in (min, max))
    said = f"Refitted at each level, δ runs from {low} to {high} times its value at the nodes"
    furthest = max(ratios, key=lambda level: abs(log(ratios[level])))
    for one in tested.of("levels"):
        if (one.statistic, one.level) == ("links_between", furthest):
            count, kind = min((one.observed, ""), (absent_links(one, null)[0], "absent "))
            if count < _FEW:
                links = f"{count:.0f} {kind}link{'' if count == 1 else 's'}"
                said += (
                    f", but the {number(ratios[furthest])} rests on {links} among {blocks_of(one)}"
                )
    yield f"{said}."


def _hierarchy(null: NullHypothesis) -> str:
    if null.hierarchy == "random":
        return (
            "The hierarchy is random: its blocks know nothing of the network, and real groups "
            "can give another answer (name them in `groups`)."
        )
    if null.hierarchy == "learned":
        return "The hierarchy is learned."
    if null.hierarchy == "distances":
        return "The hierarchy comes from clustering the distances."
    if names := ", ".join(f'"{name}"' for name in null.groupings):
        return f"The hierarchy comes from the groups by {names}."
    return "The hierarchy comes from the groups given."
