"""The advised command parses, is accepted, fits, and ends the advice."""

import shlex
from dataclasses import fields

import numpy as np
import pytest
from inputs.trade.real_networks import real_trade

from netrenorm import Dendrogram
from netrenorm.cli.analyze import make_parser
from netrenorm.cli.options import chosen_keys
from netrenorm.inputs.networks.read_options import ReadOptions
from netrenorm.inputs.networks.reading import read_network
from netrenorm.numerics.mixing import trees
from netrenorm.study.calibration import calibrate
from netrenorm.study.cuts import dendrogram_cuts, grouping_cuts
from netrenorm.study.estimator import Estimator
from netrenorm.study.held_out import effort
from netrenorm.study.held_out.command_text import Entry, analyze_command
from netrenorm.study.held_out.four_lines import next_step
from netrenorm.study.held_out.ranking import models_table
from netrenorm.study.model_options import ModelOptions
from netrenorm.study.verdict.null_hypothesis import NullHypothesis
from netrenorm_config.combinations import check_keys
from netrenorm_config.settings import load_settings
from netrenorm_config.studies import find_studies

STARTS = [
    "as_served/football.gml --groups value",
    "as_served/soc-dolphins.mtx",
    "as_served/airlines.graphml",
    "as_served/NY_commuting_flows_2011.csv --directed --reciprocity",
    "as_served/opsahl-usairport.tar.bz2",
    "as_served/flights-airport.csv --nodes as_served/airports.csv --distances coordinates "
    "--unlinked drop",
    "bea_2017/edges.csv --nodes bea_2017/nodes.csv --directed --weighted --fit strengths",
    "irs_migration_2006/edges.csv --nodes irs_migration_2006/nodes.csv --communities state",
    "country_product/edges.csv --columns source=country target=product",
    "lodes_ri_2019/ri_od_main_JT00_2019.csv.gz --nodes lodes_ri_2019/ri_xwalk.csv.gz --directed "
    "--columns source=h_geocode target=w_geocode weight=S000 --groups trct cty --unlinked drop",
]


def parsed(command):
    options = make_parser().parse_args(shlex.split(command)[2:])
    return options.name or "mine", {"edges": options.edges} | chosen_keys(options)


def chosen(kind, settings):
    return kind(**{f.name: settings[f.name] for f in fields(kind) if f.name in settings})


def advice_for(network, cuts, hierarchy, choices, entry=None):
    """Fit as the workflow does, which refuses what it would."""
    groups = [cut.labels for cut in cuts]
    _, record = calibrate(network, choices, "the files", groups)
    estimator = Estimator.of(network, record, groups=groups)
    models = models_table(estimator, hierarchy, np.random.default_rng(0))
    null = NullHypothesis(estimator, cuts, hierarchy, "networks")
    return next_step(models, null, entry)[1], models.query("configured or advised")


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(trees, "TREES", 1)
    monkeypatch.setattr(effort, "_FOR_A_MEMBER", 1)


@pytest.mark.slow
@pytest.mark.parametrize("start", STARTS, ids=lambda start: start.split()[0])
def test_the_advice_on_a_real_network_runs_and_ends(start, reference_data, monkeypatch, quick):
    monkeypatch.chdir(reference_data / "networks")
    command, skills = f"netrenorm analyze {start}", []
    while command:
        assert len(skills) < 2, "one step should reach the best member"
        name, keys = parsed(command)
        config = {"networks": {name: keys}}
        studies = find_studies(load_settings(config))
        assert not check_keys(config, studies)
        settings = studies[name].settings
        from_points = {"distances_from_coordinates": "distances" in keys}
        reading = chosen(ReadOptions, settings | from_points)
        network, _ = read_network(keys["edges"], keys.get("nodes"), choices=reading)
        cuts = grouping_cuts(network, keys.get("groups", list(network.groups)), "the files")
        kind, choices = "groups" if cuts else "learned", chosen(ModelOptions, settings)
        advice, rows = advice_for(network, cuts, kind, choices, Entry(name, keys, {}))
        assert bool(advice["next_command"]) == bool(advice["next_keys"])
        if skills:  # the new run scores what was promised
            assert rows.query("configured")["brier_skill"].item() == skills[-1]
        skills.append(rows["brier_skill"].max())
        command = advice["next_command"]


@pytest.mark.slow
def test_the_advised_keys_end_the_advice_on_trade(reference_data, quick):
    network = real_trade(reference_data)
    cuts = dendrogram_cuts(Dendrogram.from_distances(network.distances), [50, 10])
    keys = advice_for(network, cuts, "distances", ModelOptions())[0]["next_keys"]
    assert advice_for(network, cuts, "distances", ModelOptions(**keys))[0]["next_keys"] is None


@pytest.mark.parametrize(
    "keys",
    [
        {"edges": "my $(file); 'a'.csv", "groups": ["-a", "b c"], "directed": False},
        {"columns": {"source": ["a", "b"], "target": 2, "weight": "value, in USD"}},
        {"where": {"year": ["2019", "2020"]}, "exclude": ["01", "-9"], "missing_labels": []},
        {"prefixes": {"id": [2, -1]}, "fitness": ["out", "in"], "minimum_weight": 1e-05},
        {"cut_heights": [3, {"default": 1.5, "DEU": 0}], "levels": [100, 50], "sheet": "A b"},
    ],
)
def test_a_command_gives_back_the_entry(keys):
    keys = {"edges": "a.csv"} | keys
    member = {"fit": "degrees", "reciprocity": False}
    entry = Entry("mine", keys | {"fit": "links"}, {"reciprocity": True, "weighted": True})
    command = analyze_command(entry, "degrees", member, {"fit": "degrees"})
    assert parsed(command) == ("mine_degrees", keys | member | {"weighted": True})


@pytest.mark.parametrize(
    ("keys", "shared"),
    [({"where": {"name": "a,b"}}, {}), ({"sheet": "a\x1b[2J"}, {}), ({}, {"communities": 3})],
)
def test_there_is_no_command_where_options_cannot_say_it(keys, shared):
    entry = Entry("mine", {"edges": "a.csv"} | keys, shared)
    assert analyze_command(entry, "mixing", {"communities": None}, {}) is None
