import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from netrenorm import Dendrogram
from netrenorm.report.figures.dendrogram import dendrogram
from netrenorm.report.figures.style import use_style
from netrenorm.report.vocabulary import VOCABULARIES


@pytest.mark.slow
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


@mpl.rc_context()
def test_each_of_fifty_blocks_has_a_band_and_a_colour_of_its_own():
    use_style({"dpi": 200, "style": {}})
    places = np.repeat(np.arange(50), 3) + np.random.default_rng(0).random(150) / 10
    tree = Dendrogram.from_distances(np.abs(places[:, None] - places))
    merges = pd.DataFrame(tree.linkage[:, :3], columns=["left", "right", "height"])
    nodes = pd.DataFrame({"name": places.astype(int).astype(str), "fitness": 1})
    merges = merges.astype({"left": int, "right": int})
    panel = dendrogram(merges, nodes, 50, VOCABULARIES["general"]).axes[0]
    coloured = {(text.get_text(), text.get_color()) for text in panel.texts[:150]}
    assert len(coloured) == len({colour for _, colour in coloured}) == 50
    assert len(panel.collections[1].get_segments()) == 50
