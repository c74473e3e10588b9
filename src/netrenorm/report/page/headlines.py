"""The few numbers that sum up one network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from netrenorm.records.json_files import load_record


def headline_numbers(folder: Path, is_trade: bool, tables: Sequence[str]) -> dict[str, Any]:
    """`numbers` by their labels, and `findings` as sentences. `tables` are those of this run."""
    made = {Path(table).name for table in tables}
    fit = load_record(folder / "calibration.json")
    counts = {
        "nodes": "Countries" if is_trade else "Nodes",
        "links": "Links",
        "groups": "Groups",
        "group_links": "Links between groups",
    }
    numbers = {label: f"{fit[key]:,}" for key, label in counts.items() if key in fit}
    unit = " (km/USD²)" if is_trade and fit["distance_exponent"] == 1 else ""
    numbers[f"δ{unit}"] = f"{fit['delta']:.5e}"
    if is_trade:
        dropped = load_record(folder / "provenance.json")["notes"]["dropped_trade_share"]
        numbers["Trade of dropped countries"] = f"{dropped:.1%}"

    findings = []
    if "scale_invariance.json" in made:
        findings.append(load_record(folder / "scale_invariance.json")["answer"])
    if "recovery.json" in made:
        check = load_record(folder / "recovery.json")
        findings.append(
            f"The planted δ of {check['planted_delta']:.3e} is "
            f"{'' if check['recovered'] else 'not '}recovered: the fit without self-loops, which "
            f"trade data cannot record, gives {check['fitted_delta']:.3e} (95% interval "
            f"{check['low']:.3e} to {check['high']:.3e})."
        )
    if fit.get("links_inside_groups_observed") is False:
        findings.append("No group links to itself, so links inside groups count as unobserved.")
    return {"numbers": numbers, "findings": findings}
