"""The workflow's figures from results in memory, with Matplotlib's settings left as they are."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from netrenorm.errors import InputError
from netrenorm.notebook.memory_results import MemoryResults
from netrenorm.report.figures.sets.analyses import analysis_figures
from netrenorm.report.figures.sets.inferred_links import inferred_figures
from netrenorm.report.figures.sets.maps import map_figures
from netrenorm.report.figures.sets.properties import property_figures
from netrenorm.report.figures.sets.tree import tree_figures
from netrenorm.report.figures.skill_by_level import draw_skill, skill_by_level
from netrenorm.report.figures.style import Makers, save_figure, use_style

_SCREEN_DPI = 130


def figure_makers(results: MemoryResults) -> Makers:
    study, style = results.given.study, results.given.settings["figures"]
    if study.only_reconstructs:
        return inferred_figures(results)
    makers: Makers = {"carried": lambda: skill_by_level(results.table("carried.csv"))}
    makers |= analysis_figures(results)
    makers |= property_figures(results, style["local_blocks"], study.settings["self_loops"])
    if study.has_dendrogram:
        makers |= tree_figures(results, style["dendrogram_blocks"])
    if study.has_map:
        makers |= map_figures(results, style["map_blocks"], False)
    return makers


@contextmanager
def styled(results: MemoryResults) -> Iterator[None]:
    with mpl.rc_context():
        use_style(results.given.settings["figures"])
        yield


def draw(results: MemoryResults, name: str | None, ax: Axes | None) -> Figure:
    makers = figure_makers(results)
    name = name or ("carried" if "carried" in makers else "link_probabilities")
    if name not in makers:
        raise InputError(f"There is no figure {name!r}. Choose one of {', '.join(makers)}.")
    if ax is not None:
        if name != "carried":
            raise InputError(f"{name!r} lays out a whole figure, so it takes no `ax`. Drop `ax`.")
        draw_skill(ax, results.table("carried.csv"))
        ax.legend()
        return ax.get_figure(root=True) or Figure()
    with styled(results):
        figure = makers[name]()
        save_figure(figure, [], results.given.study.credit.strip())
    # It is drawn later, under the user's settings, which lack the style's font for mathematics.
    for text in figure.findobj(Text):
        text.set_math_fontfamily("dejavusans")
    # Jupyter shows no figure by itself before pyplot has made one, and pyplot would show it twice.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=_SCREEN_DPI)
    return content.getvalue()
