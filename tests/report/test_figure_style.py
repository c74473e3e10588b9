"""What all figures share: ticks, fonts, the names of levels, and equal bytes."""

import warnings
from itertools import combinations

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.layout_engine import ConstrainedLayoutEngine
from runs.project import require

from netrenorm.report.figures import fonts
from netrenorm.report.figures.margins import log_ticks
from netrenorm.report.figures.properties import global_properties, local_properties
from netrenorm.report.figures.style import new_figure, save_figure, use_style
from netrenorm.report.vocabulary import TRADE


@pytest.fixture(autouse=True)
def style():
    with mpl.rc_context():
        use_style({"dpi": 100, "style": {}})
        yield


def banded(names, **columns):
    parts = {"observed": 0.5, "expected": 0.4, "low": 0.3, "high": 0.6}
    return pd.DataFrame(columns | {f"{n}_{p}": value for n in names for p, value in parts.items()})


@given(st.floats(-30, 30), st.floats(0.001, 60), st.integers(3, 7))
def test_a_logarithmic_axis_gets_a_few_ticks_inside_its_limits(start, decades, most):
    low, high = 10**start, 10 ** (start + decades)
    ticks = log_ticks(low, high, most)
    assert 1 <= len(ticks) <= most + 1
    assert low * 0.999999 <= min(ticks) <= max(ticks) <= high * 1.000001


@pytest.mark.parametrize(
    "limits", [(9, 400), (10, 1e6), (3.1e-17, 4.4e-17), (2e-18, 9e-17), (1e3, 9e3)]
)
def test_the_labels_of_a_narrow_logarithmic_panel_do_not_touch(limits):
    figure = new_figure(1.9, 1.9)
    panel = figure.subplots()
    panel.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
    save_figure(figure, [])
    for axis in (panel.xaxis, panel.yaxis):
        boxes = [label.get_window_extent() for label in axis.get_ticklabels(which="both")]
        assert len(boxes) >= 2
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_noise_in_the_layout_s_last_digits_does_not_reach_the_file(tmp_path, monkeypatch):
    solve, made = ConstrainedLayoutEngine.execute, set()
    for noise in (0, 3e-10):

        def noisy(engine, figure, noise=noise):
            solve(engine, figure)
            figure.axes[0].set_position(np.add(figure.axes[0].get_position().bounds, noise))

        monkeypatch.setattr(ConstrainedLayoutEngine, "execute", noisy)
        figure = new_figure(3, 2)
        figure.subplots().set(xlabel="δ", ylabel="y")
        save_figure(figure, [tmp_path / "a.pdf"])
        made.add((tmp_path / "a.pdf").read_bytes())
    assert len(made) == 1


def test_a_directed_weighted_network_shows_its_own_statistics_by_named_level():
    names = ["density", "knn", "clustering", "reciprocity", "strength"]
    levels = banded(names, nodes=[3098, 48, 9], grouping=["", "state", "$a_{$"])
    figure = global_properties(levels, self_loops=True)
    save_figure(figure, [])
    assert [panel.get_ylabel() for panel in figure.axes[3:]] == ["Reciprocity", "Mean strength"]
    labels = [label.get_text().replace("\n", " ") for label in figure.axes[0].get_xticklabels()]
    assert labels == [r"\$a_{\$ (9)", "state (48)", "nodes (3,098)"]

    names = [
        "degree",
        "out_degree",
        "in_degree",
        "knn",
        "clustering",
        "out_strength",
        "in_strength",
    ]
    nodes = banded(names, level=0, fitness=[1.0, 2, 3], in_fitness=[7.0, 5, 6])
    figure = local_properties(nodes, [2], TRADE.of({"fitness_exponent": None}))
    panels = {panel.get_ylabel(): panel for panel in figure.axes}
    assert len(panels) == 6
    assert panels["Out-strength"].get_xlabel() == "ln(fitted fitness)"
    assert sorted(np.exp(panels["In-degree"].lines[0].get_xdata())) == pytest.approx([5, 6, 7])


def titled(name):
    figure = new_figure(2, 1)
    figure.subplots().set_title(name)
    return figure


@pytest.mark.slow
def test_east_asian_names_fall_back_to_an_installed_font(tmp_path, caplog):
    require(not fonts._fallback(frozenset("東"))[1], "needs a font with Chinese characters")
    figure = titled("東京 とうきょう Москва")
    save_figure(figure, [tmp_path / "a.pdf"])
    with warnings.catch_warnings(action="error"):
        figure.savefig(tmp_path / "a.png")
    assert "No installed font" not in caplog.text


@pytest.mark.slow
def test_without_such_a_font_one_warning_says_what_to_install(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    with warnings.catch_warnings(action="error"):
        save_figure(titled("大阪"), [tmp_path / "a.png", tmp_path / "a.pdf"])
    (record,) = caplog.records
    assert "大阪" in record.message
    assert "fonts-noto-cjk" in record.message
