"""The names of levels keep clear of each other."""

from itertools import pairwise

import matplotlib as mpl
import pandas as pd
import pytest

from netrenorm.report.figures.level_axes import level_axis
from netrenorm.report.figures.style import new_figure, save_figure, use_style


@pytest.mark.parametrize(("width", "upright"), [(2.3, False), (3.4, False), (7, True)])
def test_names_stand_upright_only_where_they_have_room(width, upright):
    table = pd.DataFrame(
        {"nodes": [398, 138, 71, 21], "grouping": ["", "usummary", "summary", "a"]}
    )
    with mpl.rc_context():
        use_style({"dpi": 100, "style": {}})
        figure = new_figure(width, 2)
        panel = figure.add_subplot(ylabel="Score")
        panel.plot(table["nodes"], [1, 2, 3, 4])
        level_axis(panel, table)
        save_figure(figure, [])
        labels = panel.get_xticklabels()
        assert all((label.get_rotation() == 0) == upright for label in labels)
        boxes = [label.get_window_extent() for label in labels if upright]
        assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
