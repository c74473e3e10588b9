"""MkDocs' hooks: lay the site out as the repository is, and run the examples.

So one link serves both, and an example's page gains the outputs that its file does not store.
"""

import ast
import base64
import re
import warnings
from contextlib import chdir
from html import escape
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import netrenorm

ROOT = Path(__file__).resolve().parents[1]
_ELSEWHERE = (
    *("README.md", "config/README.md", "results/README.md", "LICENSE", "CITATION.cff"),
    "src/netrenorm/inputs/trade/country_rules.csv",
)
_CELL = re.compile(r"^```python\n(.*?)^```$", re.M | re.S)
_DOCTEST = re.compile(r"^>>> .*(\n.+)*", re.M)


class FencedDoctests(griffe.Extension):
    """Markdown would take a docstring's >>> for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = _DOCTEST.sub(r"```pycon\n\g<0>\n```", obj.docstring.value)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    own = [file for file in files if file.src_dir == config.docs_dir]
    for file in own:
        files.remove(file)
    shown = (f"docs/{file.src_uri}" for file in own if not file.src_uri.endswith((".py", ".pyc")))
    for path in (*shown, *_ELSEWHERE):
        files.append(File(path, str(ROOT), config.site_dir, config.use_directory_urls))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    if page.file.src_uri == "docs/reference.md":
        public = (*netrenorm.__all__, "study.verdict.check.ScaleInvarianceResult")
        return markdown + "".join(f"\n::: netrenorm.{name}\n" for name in public)
    if not page.file.src_uri.startswith("docs/examples/"):
        return markdown
    names: dict[str, Any] = {}
    with chdir(ROOT):
        return _CELL.sub(lambda cell: f"{cell[0]}\n\n{_output(cell[1], names)}\n", markdown)


def _output(code: str, names: dict[str, Any]) -> str:
    """As in a notebook: the warnings, and the value of the last line."""
    *statements, last = ast.parse(code).body
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        if isinstance(last, ast.Expr):
            exec(compile(ast.Module(statements, []), "example", "exec"), names)
            shown = _as_html(eval(compile(ast.Expression(last.value), "example", "eval"), names))
        else:
            exec(code, names)
            shown = ""
    said = "".join(f"<p><small>Warning: {escape(str(one.message))}</small></p>" for one in caught)
    return f'<div style="overflow-x: auto; margin-bottom: 1.5em">{said}{shown}</div>'


def _as_html(value: Any) -> str:
    if hasattr(value, "_repr_png_"):
        picture = base64.b64encode(value._repr_png_()).decode()
        return f'<img alt="The figure of this code" src="data:image/png;base64,{picture}">'
    if hasattr(value, "to_html"):
        return str(value.to_html(border=0, classes="docutils"))
    if hasattr(value, "_repr_html_"):
        return str(value._repr_html_())
    return f"<pre>{escape(repr(value))}</pre>"
