"""The unit of the weights changes no chance, also near the ends of floating point."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from netrenorm import MultiscaleModel, reconstruct_from_flows
from netrenorm.study.reconstruction.coarse import Coarse
from netrenorm.study.reconstruction.trials import with_strengths

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.parametrize("unit", [1e-300, 1e300])]


def test_flows_in_any_unit_give_the_same_chances(unit):
    flows, labels, sizes = np.array([[3, 5], [5, 1]]), np.arange(10) % 2, np.arange(1, 11)
    found = (reconstruct_from_flows(flows * u, labels, sizes, 20) for u in (unit, 1))
    assert_allclose(*(one.probabilities() for one in found), rtol=1e-6)


def test_strengths_in_any_unit_leave_every_link_a_chance(unit):
    path = Coarse(np.arange(3), np.array([[0, 1], [1, 2]]), np.array([1, 3]) * unit, False)
    model = with_strengths(MultiscaleModel([1, 1, 1], 1), path)
    assert_allclose(model.fitness / model.fitness[0], [1, 4, 3])
    assert 0 < model.probabilities()[0, 1] < 1
