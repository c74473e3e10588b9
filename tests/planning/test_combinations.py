import re

import pytest
import yaml

from netrenorm_config.combinations import check_keys
from netrenorm_config.settings import ConfigError, load_settings
from netrenorm_config.studies import find_studies


def checked(entry, top=""):
    config = yaml.safe_load(f"{top}\nnetworks: {{a: {{edges: e, nodes: n, {entry}}}}}")
    return check_keys(config, find_studies(load_settings(config)))


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("reciprocity: true, directed: false", "`reciprocity` needs `directed: true`"),
        ("fit: strengths", "`fit: strengths` needs `weighted: true`"),
        ("fit: degrees, fitness_exponent: fit", "leaves `fitness_exponent` nothing"),
        ("distance_exponent: fit", "`distance_exponent: fit` needs `distances`"),
        ("communities: 5", "`communities` needs `distances`"),
        ("mixing: learned, directed: true, reciprocity: true", "Drop `reciprocity`, or use"),
        ("mixing: learned, fit: likelihood", "Drop `fit: likelihood`"),
        ("mixing: groups, communities: c", "Drop `communities`"),
        ("mixing: groups, hierarchy: random", "Use `mixing: learned`"),
        ("edges_between: g, mixing: learned", "`mixing` is for a network whose own links"),
        ("edges_between: g, fit: degrees", "`fit: degrees` is for a network whose own links"),
        ("distances: coordinates, coordinates: [x, y, z]", "Or set `distances: euclidean`"),
        ("edges_between: g, coordinates: [a, b, c, d]", "must be columns of the node table"),
        ("edges_between: g, exact_flows: true", "`exact_flows` needs `weighted: true`"),
    ],
)
def test_a_combination_with_no_meaning_is_refused_by_name(entry, message):
    with pytest.raises(ConfigError, match=f"`networks.a`: .*{re.escape(message)}"):
        checked(entry)


@pytest.mark.parametrize(
    ("entry", "key"),
    [
        ("hierarchy: groups, levels: [5]", "levels"),
        ("groups: [g], levels: [5]", "levels"),
        ("distances: d, cut_heights: [1], levels: [5]", "levels"),
        ("linkage: ward", "linkage"),
        ("distance_exponent: 2", "distance_exponent"),
        ("links: 50", "links"),
        ("edges_between: g, samples: 50", "samples"),
        (f"checksums: {{distances: {'a' * 64}}}", "checksums.distances"),
    ],
)
def test_a_key_with_no_effect_is_named(entry, key):
    [warning] = checked(entry)
    assert warning.startswith(f"`networks.a.{key}` has no effect")


def test_an_inherited_key_is_named_unless_it_has_its_default():
    assert checked("groups: [g]", top="levels: auto") == []
    [warning] = checked("groups: [g]", top="levels: [5]")
    assert warning.startswith("`levels` has no effect on `networks.a`")


def test_keys_that_combine_pass_in_silence():
    entry = "directed: true, reciprocity: true, weighted: true, fit: strengths, distances: d"
    assert checked(f"{entry}, distance_exponent: fit, ultrametric: true, levels: [5]") == []
