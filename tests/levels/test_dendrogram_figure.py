import numpy as np
import pandas as pd
import pytest

from netrenorm import Dendrogram
from netrenorm.figures.dendrogram import dendrogram
from netrenorm.figures.vocabulary import VOCABULARIES


@pytest.mark.parametrize("count", [4, 190, 300])
def test_long_names_stay_on_the_page(count):
    places = np.random.default_rng(0).random(count)
    tree = Dendrogram.from_distances(np.abs(places[:, None] - places))
    merges = pd.DataFrame(tree.linkage[:, :3], columns=["left", "right", "height"])
    nodes = pd.DataFrame({"name": "Saint Vincent and the Grenadines", "fitness": places})
    merges = merges.astype({"left": int, "right": int})
    figure = dendrogram(merges, nodes, 50, VOCABULARIES["general"])
    figure.draw_without_rendering()
    for text in figure.axes[0].texts:
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())
