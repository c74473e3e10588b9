"""The one look that all figures share, and how a figure reaches its files."""

import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from netrenorm.errors import InputError
from netrenorm.report.figures.fonts import MISSING_GLYPH, cover, register_small_font
from netrenorm.report.figures.margins import fix_ticks, lay_out

BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, _, _, _, SKY = sns.color_palette("colorblind").as_hex()
GREY = "#666666"
PALETTE = [BLUE, RED, GREEN, PURPLE, ORANGE, SKY, "#000000", BROWN, GREY]
MARKERS = ["o", "s", "^", "D", "v", "P", "X", "<", ">"]
# For magnitudes, such as probabilities: light is little, and it reads in grey too.
SHADES = "mako_r"

# A column and a page of a two-column journal, in inches.
COLUMN, PAGE = 3.4, 7.0

# A figure that draws the world's cities takes this as its label, and it joins the credit.
CITIES = "Cities: GeoNames."

Makers = dict[str, Callable[[], Figure]]

_OPTIONS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None}},
    ".svg": {"metadata": {"Date": None}},
    ".png": {"pil_kwargs": {"compress_level": 2}},
}


def use_style(style: Mapping[str, Any]) -> None:
    """Apply the style, then the config's `dpi` and its `style` (Matplotlib rcParams).

    The user's own matplotlibrc is set aside, so that a figure is the same on every machine.
    """
    register_small_font()
    mpl.rcdefaults()
    sns.set_theme("paper", "ticks", PALETTE)
    mpl.rcParams.update(
        mpl.rc_params_from_file(Path(__file__).with_suffix(".mplstyle"), use_default_template=False)
    )
    try:
        mpl.rcParams.update({"savefig.dpi": style["dpi"], **style["style"]})
    except (KeyError, ValueError) as error:
        raise InputError(
            f"`figures.style` in the config: {error.args[0]}. Use Matplotlib's rcParams."
        ) from error


def new_figure(width: float, height: float) -> Figure:
    # Without a canvas, each text that is measured makes and keeps a page of pixels of its own.
    return FigureCanvasAgg(Figure(figsize=(width, height), layout="constrained")).figure


def look(number: int) -> dict[str, Any]:
    look = {"color": PALETTE[number], "marker": MARKERS[number], "ms": 3, "lw": 0.8}
    # Hollow, so that a curve stays visible under another with the same values.
    return look | {"mfc": "none", "mew": 0.5, "ms": 3.8} if number else look


def label_panels(axes: Iterable[Axes]) -> None:
    """Mark the panels (a), (b), ... at their top left."""
    for number, panel in enumerate(axes):
        panel.set_title(f"({chr(ord('a') + number)})", loc="left")


def literal(text: str) -> str:
    """Keep a user's text from being read as mathematics."""
    return text.replace("$", r"\$")


def save_figures(makers: Makers, paths: Sequence[Path], credit: str) -> None:
    """Draw each figure in turn, and write it to those of the `paths` that bear its name."""
    for name, make in makers.items():
        save_figure(make(), [path for path in paths if path.stem == name], credit)


def save_figure(figure: Figure, paths: Iterable[Path], credit: str = "") -> None:
    """Write the figure in each format, with `credit` at its foot. Equal input gives equal bytes."""
    engine: Any = figure.get_layout_engine()
    if figure.get_label() == CITIES and "GeoNames" not in credit:
        credit = f"{credit} {CITIES}"
    if credit:
        lines = textwrap.wrap(credit, int(figure.get_figwidth() * 19))
        foot = (0.04 + 0.11 * len(lines)) / figure.get_figheight()
        engine.set(rect=(0, foot, 1, 1 - foot))
        figure.text(
            0.995, foot / 8, literal("\n".join(lines)), ha="right", va="bottom", size=6, color=GREY
        )
    fix_ticks(figure)
    cover(figure.findobj(Text))
    unlaid: Any = {"figure.constrained_layout.use": False, "figure.autolayout": False}
    with warnings.catch_warnings(), mpl.rc_context(unlaid):
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        # Lay out once, so that a file does not depend on which formats were written before it.
        lay_out(figure)
        # With "none" in place of None, each file would still be drawn twice.
        figure.set_layout_engine(None)
        for path in paths:
            figure.savefig(path, **_OPTIONS[path.suffix])
