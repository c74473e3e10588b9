import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from netrenorm import Dendrogram
from netrenorm.report.figures.dendrogram import dendrogram
from netrenorm.report.figures.style import use_style
from netrenorm.report.vocabulary import VOCABULARIES


@pytest.mark.parametrize("name", ["Saint Vincent and the Grenadines", "Sao Tome & Principe"])
@pytest.mark.parametrize("count", [4, 190, 300])
@mpl.rc_context()
def test_long_names_stay_on_the_page_at_any_resolution(count, name):
    use_style({"dpi": 200, "style": {}})
    places = np.random.default_rng(0).random(count)
    tree = Dendrogram.from_distances(np.abs(places[:, None] - places))
    merges = pd.DataFrame(tree.linkage[:, :3], columns=["left", "right", "height"])
    nodes = pd.DataFrame({"name": name, "fitness": places})
    merges = merges.astype({"left": int, "right": int})
    figure = dendrogram(merges, nodes, 50, VOCABULARIES["general"])
    for dpi in (72, 100, 200, 600):
        figure.set_dpi(dpi)
        figure.draw_without_rendering()
        corners = np.vstack([text.get_window_extent().corners() for text in figure.axes[0].texts])
        assert all(figure.bbox.contains(*corner) for corner in corners), dpi
