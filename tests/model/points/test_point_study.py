"""A whole study from points, with the limits lowered so that one level alone is a matrix."""

import numpy as np
import pytest
from places import places

from netrenorm import MultiscaleModel, analyze


@pytest.mark.slow
def test_every_step_runs_without_a_matrix_and_says_what_it_leaves_out(
    no_matrix, monkeypatch, tmp_path
):
    monkeypatch.setattr("netrenorm.numerics.factors.merged_points.MOST_MATRIX_BLOCKS", 100)
    monkeypatch.setattr("netrenorm.numerics.pair_sums._MOST_VISITED_ENTRIES", 0)
    monkeypatch.setattr("netrenorm.study.rivals.contest.MOST_EXPANDED_NODES", 256)
    rng = np.random.default_rng(6)
    points, x = places("towns", 520, rng)[0], rng.lognormal(size=520)
    truth = MultiscaleModel.fit(x, 2600, self_loops=False, distances=points).without_self_loops()
    keys = {"levels": [280, 20], "samples": 2, "reconstructions": 1, "self_loops": False}
    with pytest.warns(UserWarning) as warned:  # noqa: PT030, PT031 (each is looked at below)
        result = analyze(truth.sample(rng), fitness=x, distances=points, progress=False, **keys)
        result.save(tmp_path / "out")
    said = " ".join(str(warning.message) for warning in warned)
    assert "configuration form are left out" in said
    assert "The rival gravity has no fit" in said
    assert result.model.delta == pytest.approx(truth.delta, rel=0.1)
    levels = result.levels
    assert (
        abs(levels.links_observed - levels.links_expected) < 4 * levels.links_expected**0.5
    ).all()
