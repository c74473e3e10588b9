"""What a page says of one network: the answer, what was read, the notes and the surprises."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.report.results import Results

_SURPRISES = 20
_LINES = {
    "skill": "How good?",
    "carrying": "Does it carry?",
    "exactness": "Is it exact?",
    "next": "What next?",
}
_VERDICTS = {
    "consistent": "Consistent with the model",
    "rejected": "This model is rejected",
    "uninformative": "The test cannot tell",
    "untested": "This model is not tested",
    "inferred": "Reconstructed, not observed",
}
_REPLIES = {
    "consistent": "The test finds no misfit.",
    "rejected": "No.",
    "uninformative": "The test cannot tell.",
    "untested": "Not tested.",
    "confounded": "Not shown either way, since the model fails at the nodes already.",
}
_QUESTIONS = {
    "nodes_verdict": "Does this model describe the nodes?",
    "levels_verdict": "Does its δ carry to every level?",
}


def answer(results: Results) -> dict[str, Any]:
    """The `lines` to lead with, by question, and the `verdict` with its `replies` and `sentences`.

    The last line leaves out its `command`.
    """
    tested = "scale_invariance.json" in results
    record = results.record("scale_invariance.json" if tested else "calibration.json")
    verdict = record["verdict"] if tested else "inferred"
    sentences, command = record["sentences"] if tested else [], record.get("next_command") or ""
    lines = record.get("lines") or {"exactness": sentences[0] if tested else record["answer"]}
    return {
        "lines": {_LINES[key] * tested: line.removesuffix(command) for key, line in lines.items()},
        "command": command,
        "in_config": record["next_in_config"].partition(": ")[2] if command else "",
        "verdict": verdict,
        "label": _VERDICTS[verdict],
        "replies": {ask: _REPLIES[record[key]] for key, ask in _QUESTIONS.items() if key in record},
        "sentences": sentences,
    }


def facts(results: Results) -> dict[str, str]:
    """What was read and fitted, by label."""
    fit, words = results.record("calibration.json"), results.words
    kind = ", ".join(word for word in ("directed", "weighted") if fit.get(word)) or "undirected"
    found = {words.nodes.capitalize(): f"{fit['nodes']:,}"}
    if "sides" in fit:
        found["Sides"] = "{:,} and {:,}".format(*fit["sides"])
    if fit.get("grouping") == "":
        found["Links"] = f"{fit['links']:,}, reconstructed from totals ({kind})"
    elif "groups" in fit:
        found["Groups"] = f"{fit['groups']:,}"
        found["Group links"] = f"{fit['group_links']:,} ({kind})"
    else:
        found["Links"] = f"{fit['links']:,} ({kind})"
    size = {"fitness": "as given", "fitted fitness": "fitted to each node"}.get(
        words.size, words.size
    )
    size = "fitted to the totals" if fit.get("grouping") == "" else size
    found["Fitness"] = size + f" to the power {words.power:.3g}" * (words.power != 1)
    if words.distance_exponent:
        found["Distance"] = f"to the power {-words.distance_exponent:.3g}".replace("-", "−")
    if "scale_invariance.json" in results:
        tested = results.record("scale_invariance.json")
        kinds = {"random": "drawn at random", "distances": "from the distances"}
        kinds["learned"] = "learned from the links"
        found["Levels"] = kinds.get(tested["hierarchy"]) or f"by {', '.join(tested['groupings'])}"
    # A fitness fitted to the graph absorbs any δ.
    if not words.is_fitted:
        found[words.delta] = f"{fit['delta']:.5e}"
    return found


def notes(results: Results) -> list[str]:
    """Sentences on what was taken for what, dropped or assumed."""
    fit, provenance = results.record("calibration.json"), results.record("provenance.json")
    found = [*provenance.get("read", ()), *provenance.get("notices", ()), *results.level_notes]
    if "dropped_trade_share" in provenance["notes"]:
        found += _trade_notes(provenance["notes"])
    if "description" in fit:
        found.append(f"The model: {fit['description'].rstrip('.')}.")
    found += fit.get("notes", ())
    if "recovery.json" in results:
        check = results.record("recovery.json")
        found.append(
            f"The planted δ of {check['planted_delta']:.3e} is "
            f"{'' if check['recovered'] else 'not '}recovered: the fit without self-loops, which "
            f"trade data cannot record, gives {check['fitted_delta']:.3e} (95% interval "
            f"{check['low']:.3e} to {check['high']:.3e})."
        )
    return list(dict.fromkeys(found))


def _trade_notes(record: Mapping[str, Any]) -> list[str]:
    found = [f"{record['dropped_trade_share']:.1%} of trade involves countries that were dropped."]
    if share := record.get("unspecified_trade_share"):
        found.append(f"Another {share:.1%} involves codes that stand for no country.")
    by_reason = defaultdict(list)
    for code, reason in record["dropped"].items():
        by_reason[reason].append(code)
    found += [f"Dropped ({reason}): {', '.join(codes)}." for reason, codes in by_reason.items()]
    if record["minimum_trade"]:
        found.append(f"The least trade that counts as a link is {record['minimum_trade']:,g}.")
    if record["unions"]:
        found.append(f"These codes stand for unions of countries: {', '.join(record['unions'])}.")
    if record["filled_distances"]:
        found.append("Some distances were missing, and are filled in: provenance.json lists them.")
    return found


def surprises(results: Results) -> list[dict[str, Any]]:
    """For absences and for links, the least likely `rows` and their `share` of the cost.

    A surprise had less than an even chance. Where no absence is one, the likeliest are shown.
    """
    if "surprises.csv" not in results:
        return []
    table, kinds = results.table("surprises.csv"), []
    for kind in ("absence", "link"):
        top = table[table["kind"] == kind].head(_SURPRISES)
        unlikely = top[~(top["cost"] <= math.log(2))]
        mild = kind == "absence" and unlikely.empty
        top = top if mild else unlikely
        costs = -np.log(top["probability"].where(top["probability"] > 0)) if mild else top["cost"]
        rows = [
            row | {"chance": _chance(cost), "share": _share(row["share"])}
            for row, cost in zip(top.to_dict("records"), costs, strict=True)
        ]
        share = _share(top["share"].sum(min_count=1))
        kinds.append({"kind": kind, "mild": mild, "rows": rows, "share": share})
    return kinds


def likeliest_links(results: Results) -> list[dict[str, Any]]:
    """Of a network that is reconstructed, among distinct nodes."""
    if "scale_invariance.json" in results or "reconstructed_links.csv" not in results:
        return []
    table = results.table("reconstructed_links.csv").query("source != target and probability > 0")
    # Many chances round to 1.
    order = ["probability", "weight" if "weight" in table else "prior"]
    return [
        row | {"chance": "over 99%" if chance > 0.99 else _chance(-math.log(chance))}
        for row in table.nlargest(_SURPRISES, order).to_dict("records")
        for chance in [row["probability"]]
    ]


def _chance(cost: float) -> str:
    """e^−cost in words that hold far below the smallest float.

    >>> _chance(0.1), _chance(9.21), _chance(2000), _chance(float("nan"))
    ('90%', '1 in 9,997', '1 in 10^869', 'none')
    """
    if pd.isna(cost):
        return "none"
    if cost < 3:
        return f"{math.exp(-cost):.0%}"
    if cost < 13.8:
        return f"1 in {math.exp(cost):,.0f}"
    power = cost / math.log(10)
    return f"1 in 10^{power:,.0f}" if power < 1e9 else f"1 in 10^({power:.1e})"


def _share(share: float) -> str:
    """
    >>> _share(0.612), _share(0.0123), _share(1e-6), _share(float("nan"))
    ('61%', '1.2%', 'under 0.1%', '')
    """
    if pd.isna(share):
        return ""
    return "under 0.1%" if share < 0.001 else f"{share:.{int(share < 0.1)}%}"
