"""An analysis as text and as HTML. All that comes from a user's data is escaped."""

from collections.abc import Sequence
from html import escape

from netrenorm.notebook.memory_results import MemoryResults
from netrenorm.report.page.findings import notes
from netrenorm.report.page.markup import keys_as_code

# Jupyter would take what stands between two dollar signs for mathematics.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def _heading(results: MemoryResults) -> str:
    fit = results.record("calibration.json")
    links = f"{fit['links']:,} links" if not fit.get("grouping") else f"{fit['groups']:,} groups"
    simulated = " (simulated)" * results.keys["simulated"]
    return f"{results.given.study.name}{simulated}: {fit['nodes']:,} nodes, {links}"


def _lines(results: MemoryResults) -> Sequence[str]:
    if "scale_invariance.json" in results:
        return list(results.record("scale_invariance.json")["lines"].values())
    return [results.record("calibration.json")["answer"]]


def as_text(results: MemoryResults) -> str:
    lines = [_heading(results), *(f"  {line}" for line in _lines(results))]
    return "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)


def as_html(results: MemoryResults) -> str:
    def listed(sentences: Sequence[str]) -> str:
        items = (f"<li>{keys_as_code(sentence)}</li>" for sentence in sentences)
        return f"<ul>{''.join(items)}</ul>"

    return (
        f'<div class="{_NO_MATHEMATICS}"><p><b>{escape(_heading(results))}</b></p>'
        f"{listed(_lines(results))}<details><summary>What was read and fitted</summary>"
        f"{listed(notes(results))}</details></div>"
    ).replace("$", "<span>$</span>")
