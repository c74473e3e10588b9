"""A figure's ticks and margins, worked out once: Matplotlib would redo them at every turn."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The solver's last digits vary from run to run. On this grid no round number is a tie.
_GRID = 2**14


def power_label(value: float, plain: bool = False) -> str:
    """
    >>> power_label(1e-17), power_label(2.5e6), power_label(2000, plain=True)
    ('10⁻¹⁷', '2.5×10⁶', '2,000')
    """
    if plain or value == 0:
        return f"{value:,g}".replace("-", "−")
    digits, power = f"{value:.5e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}×".replace("-", "−")
    return f"{factor}10{str(int(power)).translate(_RAISED)}"


def log_ticks(low: float, high: float, most: int) -> list[float]:
    """At most `most` round values between the limits, and two or more where that is possible.

    >>> log_ticks(0.8, 30, 5), log_ticks(1, 1e9, 4), log_ticks(3.1, 3.9, 4)
    ([1.0, 2.0, 5.0, 10.0, 20.0], [1.0, 1000.0, 1000000.0, 1000000000.0], [3.2, 3.4, 3.6, 3.8])
    """
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)

    def within(digits: tuple[int, ...], stride: int = 1) -> list[float]:
        values = (float(f"{d}e{power}") for power in powers if power % stride == 0 for d in digits)
        return [
            value for value in values if low <= value * (1 + 1e-9) and value <= high * (1 + 1e-9)
        ]

    if len(within((1, 2, 5))) < 3:
        even = ticker.MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
        return [float(f"{value:.12g}") for value in even if low <= value <= high]
    choices = [((1, 2, 5), 1), ((1, 3), 1), *(((1,), n) for n in range(1, len(powers) + 1))]
    choices = choices[2:] if len(within((1,))) >= 3 and high > 100 * low else choices
    return next(ticks for choice in choices if len(ticks := within(*choice)) <= most)


def fix_ticks(figure: Figure) -> None:
    """Label logarithmic axes in plain text, with no more ticks than fit, and settle the rest."""
    for panel in _plain_panels(figure):
        width, height = panel.bbox.width / figure.dpi, panel.bbox.height / figure.dpi
        _fix_axis(panel.xaxis, most=int(np.clip(width / 0.38, 3, 7)))
        _fix_axis(panel.yaxis, most=int(np.clip(height / 0.28, 3, 7)))


def _fix_axis(axis: Axis, most: int) -> None:
    locator, formatter = axis.get_major_locator(), axis.get_major_formatter()
    low, high = sorted(axis.get_view_interval())
    if isinstance(formatter, ticker.LogFormatter):
        if axis.get_scale() == "log" and type(locator) is ticker.LogLocator:
            ticks = log_ticks(low, high, most)
        else:
            ticks = [tick for tick in locator() if low <= tick <= high]
        plain = all(tick == 0 or 1e-3 <= abs(tick) <= 1e4 for tick in ticks)
        axis.set_major_locator(ticker.FixedLocator(ticks))
        axis.set_major_formatter(lambda value, _: power_label(value, plain))
        axis.set_minor_locator(ticker.NullLocator())
    elif type(locator) is ticker.AutoLocator and axis.get_scale() == "linear":
        locator.set_params(nbins=most, steps=[1, 2, 5, 10])
        slack = 1e-9 * (high - low)
        axis.set_major_locator(
            ticker.FixedLocator([t for t in locator() if low - slack <= t <= high + slack])
        )
    # Matplotlib would put a common power of ten where the panel's letter stands.
    if type(formatter) is ticker.ScalarFormatter and not 1e-4 < max(-low, high) < 1e5:
        axis.set_major_formatter(lambda value, _: power_label(value))


def lay_out(figure: Figure) -> None:
    """Run the constrained layout once, and pin what it gives."""
    for panel in _plain_panels(figure):
        # Curves and points lie inside the frame, so only the writing can reach beyond it.
        for drawn in (*panel.lines, *panel.collections, *panel.patches, *panel.images):
            drawn.set_in_layout(False)
    engine: Any = figure.get_layout_engine()
    engine.execute(figure)
    for panel in figure.axes:
        corners = np.round(panel.get_position(original=True).get_points() * _GRID) / _GRID
        panel.set_position(Bbox(corners))


def _plain_panels(figure: Figure) -> list[Any]:
    """Colour bars, insets and polar panels place themselves."""
    return [
        panel
        for panel in figure.axes
        if panel.name == "rectilinear" and panel.get_visible() and panel.get_axes_locator() is None
    ]
