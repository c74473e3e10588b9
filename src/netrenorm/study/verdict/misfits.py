"""One statistic's misfit as a clause about the model, in the user's own units."""

from math import log

from netrenorm.numerics.sides import block_sides, pair_count
from netrenorm.study.verdict.discrepancies import LOGARITHMIC
from netrenorm.study.verdict.goodness_of_fit import HIDDEN, Finding
from netrenorm.study.verdict.null_hypothesis import NullHypothesis

_OF_NODES = {
    "links": "expects {expected} links, where there are {observed}",
    "degree_error": (
        "misses a node's degree by {observed} links on average, where chance would miss by "
        "{expected}"
    ),
    "impossible_links": "allows no link at a node whose {size} is 0, but {observed} end there",
    "hub_links": "expects {expected} links among the hubs, where there are {observed}",
    "link_length": (
        "expects a typical link to span {expected}{unit}, where the observed ones span "
        "{observed}{same_unit}"
    ),
    "transitivity": (
        "expects {expected_share} of the paths of two links to close into triangles, where "
        "{share} do"
    ),
    "shared_neighbours": (
        "expects shared neighbours to close {expected_share} of the paths of three links, where "
        "they close {share}"
    ),
    "reciprocity": "expects a reciprocity of {expected}, where it is {observed}",
    "regularity": (
        "cannot give degrees as equal as these, whose variance is {share} below what independent "
        "links cause"
    ),
    "weight_scatter": (
        "misses a link's weight by a typical factor of {observed}, where chance would miss by "
        "{expected}"
    ),
    "hidden_groups": (
        "misses groups: those found without some pairs hold more of those pairs' links than it "
        "expects, by {observed} standard errors"
    ),
    "strength_error": (
        "puts {share} of all weight at the wrong nodes, where chance would put {expected_share}"
    ),
}


def misfit(finding: Finding, null: NullHypothesis) -> str:
    """What follows "the model"."""
    observed, expected = _apart(finding.observed, finding.expected)
    if finding.statistic == "links_between":
        return _between(finding, null)
    if finding.statistic == "links_inside":
        return f"expects {expected} links inside {blocks_of(finding)}, where there are {observed}"
    if finding.statistic == "weight_inside":
        return _misstates(finding, f"the typical weight of links inside {blocks_of(finding)}")
    if finding.statistic == "linked_fitness":
        return _misstates(finding, f"the typical {null.fitness_name} at the ends of links")
    shares = _apart(100 * finding.observed, 100 * finding.expected)
    return _OF_NODES[finding.statistic].format(
        observed=observed,
        expected=expected,
        size=null.fitness_name,
        unit=f" {null.length_unit or 'in the units of the distances'}",
        same_unit=f" {null.length_unit}".rstrip(),
        share=f"{shares[0]}%",
        expected_share=f"{shares[1]}%",
    )


def size(finding: Finding) -> float:
    """The log of the factor by which it lies outside the model's draws.

    Deviations would pick a large level's slight misfit, and a ratio to the mean a tiny one's noise.
    """
    if finding.statistic == HIDDEN:  # a score, which says nothing of size
        return 0
    nearest = min(max(finding.observed, finding.low), finding.high)
    floor = 1 if "links" in finding.statistic else 0 if finding.statistic in LOGARITHMIC else 0.01
    return abs(log((finding.observed + floor) / (nearest + floor)))


def blocks_of(finding: Finding) -> str:
    if finding.grouping:
        return f'the {finding.blocks:,} groups by "{finding.grouping}"'
    return f"the {finding.blocks:,} blocks of level {finding.level}"


def absent_links(finding: Finding, null: NullHypothesis) -> tuple[float, float]:
    """The unlinked pairs of blocks, observed and expected."""
    sides = null.estimator.network.sides
    sides = None if sides is None else block_sides(sides, null.cuts[finding.level - 1].labels)
    pairs = pair_count(finding.blocks, null.estimator.directed, sides)
    return pairs - finding.observed, max(pairs - finding.expected, 0)


def percent(share: float) -> str:
    """
    >>> percent(0.452), percent(0.0031), percent(12.3)
    ('45%', '0.31%', '1,230%')
    """
    return f"{number(100 * share, 2)}%"


def number(value: float, digits: int = 3) -> str:
    """
    >>> number(12288.2), number(0.04567), number(6.0)
    ('12,288', '0.0457', '6')
    """
    return f"{value:,.0f}" if value >= 10**digits - 0.5 else f"{value:,.{digits}g}"


def _between(finding: Finding, null: NullHypothesis) -> str:
    absent = absent_links(finding, null)
    # Near a complete level, a share of the links would make any misfit look slight.
    if max(absent) < 0.1 * finding.expected:
        found, expected = _apart(*absent)
        return (
            f"expects {expected} unlinked pairs among {blocks_of(finding)}, where there are {found}"
        )
    found, expected = _apart(finding.observed, finding.expected)
    if not finding.observed:
        return f"expects {expected} links between {blocks_of(finding)}, where there are none"
    ratio = finding.expected / finding.observed
    amount = (
        f"{number(ratio, 2)} times as many links as there are"
        if ratio >= 2
        else f"{percent(abs(ratio - 1))} too {'many' if ratio > 1 else 'few'} links"
    )
    return f"expects {amount} between {blocks_of(finding)} ({expected} for {found})"


def _misstates(finding: Finding, what: str) -> str:
    ratio = finding.expected / finding.observed
    fold = max(ratio, 1 / ratio)
    amount = percent(abs(ratio - 1)) if fold < 2 else f"a factor of {number(fold, 2)}"
    return f"{'overstates' if ratio > 1 else 'understates'} {what} by {amount}"


def _apart(one: float, other: float) -> tuple[str, str]:
    """Both numbers, with enough digits that rounding does not distort their gap.

    >>> _apart(0.82761, 0.82883), _apart(17.46, 2.381)
    (('0.8276', '0.8288'), ('17.5', '2.38'))
    """
    gap = abs(one - other) / (max(one, other) or 1)
    digits = 3 if gap > 0.02 else 4 if gap > 0.001 else 5
    return number(one, digits), number(other, digits)
