import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm.geography import head_mayer_distances
from netrenorm.inputs.trade.cities import city_table

RADIUS = 6371.0088
CITIES = st.lists(
    st.tuples(st.floats(-90, 90), st.floats(-180, 180), st.floats(1, 1e7), st.sampled_from("cab")),
    min_size=1,
    max_size=8,
)


def great_circle(a, b):
    """Vincenty's form, which the library does not use."""
    p, q, turn = math.radians(a[0]), math.radians(b[0]), math.radians(a[1] - b[1])
    north = math.cos(p) * math.sin(q) - math.sin(p) * math.cos(q) * math.cos(turn)
    along = math.sin(p) * math.sin(q) + math.cos(p) * math.cos(q) * math.cos(turn)
    return RADIUS * math.atan2(math.hypot(math.cos(q) * math.sin(turn), north), along)


@given(CITIES, st.sampled_from([-300, -2.5, -1, -0.01, 0, 0.5, 1, 300]))
def test_distances_are_the_papers_double_sum(cities, theta):
    def distance(i, j):
        pairs = [(k, m) for k in cities if k[3] == i for m in cities if m[3] == j]
        terms = [(k[2] * m[2], mpmath.mpf(max(great_circle(k, m), 5))) for k, m in pairs]
        total = sum(weight for weight, _ in terms)
        if theta == 0:
            return mpmath.exp(sum(weight * mpmath.log(d) for weight, d in terms) / total)
        return (sum(weight * d**theta for weight, d in terms) / total) ** (1 / theta)

    labels = sorted({city[3] for city in cities})
    found = head_mayer_distances(*zip(*cities, strict=True), theta=theta, self_distance=5)
    expected = [[float(distance(i, j)) for j in labels] for i in labels]
    np.testing.assert_allclose(found, expected, rtol=1e-7)
    assert np.array_equal(found, found.T)


@pytest.mark.parametrize("theta", [-1.5, -1, 0, 1, 2])
def test_a_citys_self_distance_is_the_mean_over_its_disc(theta):
    def density(r):
        return 4 * r / mpmath.pi * (mpmath.acos(r / 2) - r / 2 * mpmath.sqrt(1 - r * r / 4))

    moment = mpmath.quad(lambda r: density(r) * (r**theta if theta else mpmath.log(r)), [0, 2])
    expected = 10 * float(moment ** (1 / theta) if theta else mpmath.exp(moment))
    people = 3000 * math.pi * 10**2
    found = head_mayer_distances([0], [0], [people], ["a"], theta=theta)
    assert found[0, 0] == pytest.approx(expected, rel=1e-7)


@given(CITIES)
def test_merging_countries_averages_inverse_distances_by_population(cities):
    *place, people, labels = zip(*cities, strict=True)
    apart = head_mayer_distances(*place, people, labels)
    share = np.bincount(np.unique(labels, return_inverse=True)[1], people) / sum(people)
    together = head_mayer_distances(*place, people, [0] * len(cities))
    assert 1 / together[0, 0] == pytest.approx(share @ (1 / apart) @ share, rel=1e-12)


def test_point_cities_are_allowed_for_a_positive_theta():
    found = head_mayer_distances([0, 90], [0, 0], [1, 1], [0, 1], theta=1, self_distance=0)
    np.testing.assert_allclose(found, math.pi / 2 * RADIUS * (1 - np.eye(2)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"latitude": [100]}, "latitude must be"),
        ({"longitude": [math.nan]}, "longitude within"),
        ({"population": [0]}, "positive"),
        ({"labels": ["a", "b"]}, "one entry a city"),
        ({"theta": -2}, "give self_distance"),
        ({"self_distance": 0}, "positive"),
        ({"self_distance": [1, 2]}, "one a city"),
    ],
)
def test_arguments_without_a_meaning_are_refused(change, message):
    city = {"latitude": [0], "longitude": [0], "population": [1], "labels": ["a"]}
    with pytest.raises(ValueError, match=message):
        head_mayer_distances(**city | change)


def test_the_city_table_has_each_countrys_largest():
    three, many = city_table(3), city_table(40)
    assert three.groupby("code").size().max() == 3
    assert three["code"].nunique() == many["code"].nunique() > 230
    largest = many.query("code == 'NAM'")["population"].nlargest(3)
    assert three.query("code == 'NAM'")["population"].tolist() == largest.tolist()
