import re

import pytest
import yaml
from netrenorm_planning import ROOT
from netrenorm_planning.closing import skipped_notes
from netrenorm_planning.settings import ConfigError, load_settings
from netrenorm_planning.studies import find_studies

TRADE = "trade: t, gdp: g, distances: d"


def studies(text):
    return find_studies(load_settings(yaml.safe_load(text)))


def test_an_entry_inherits_the_top_level_and_may_override_it():
    found = studies(f"samples: 1e4\ndatasets: {{a: {{{TRADE}}}, b: {{{TRADE}, samples: 7}}}}")
    samples = {name: (study.settings["samples"], study.chunks) for name, study in found.items()}
    assert samples == {"example": (10_000, 10), "a": (10_000, 10), "b": (7, 1)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sampels: 5", "`sampels` is not a known key. Did you mean `samples`?"),
        ("annealed: {alfa: [0.5]}", "`annealed.alfa` is not a known key"),
        ("samples: 0", "`samples`"),
        ("distance_exponent: .nan", "`distance_exponent`"),
        ("datasets: {a: {trade: t, gdp: g}}", "'distances' is a required"),
        (f"datasets: {{../up: {{{TRADE}}}}}", "`datasets.../up` is not a usable name"),
        (f"datasets: {{Example: {{{TRADE}}}}}", "that name is taken"),
        ("networks: {a: {edges: e, nodes: n, hierarchy: distances}}", "needs `distances`"),
    ],
)
def test_a_bad_config_is_refused_by_its_key(text, message):
    with pytest.raises(ConfigError, match=re.escape(message)):
        studies(text)


def test_simulated_data_is_marked_and_tests_no_claim():
    study = studies(f"datasets: {{a: {{{TRADE}, simulated: true, credit: Mine.}}}}")["a"]
    assert (study.credit, study.tests_claims) == ("Simulated data. Mine.", False)


def test_the_suggested_command_keeps_the_config_and_drops_the_rest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NETRENORM_COMMAND", raising=False)
    found = studies((ROOT / "config/config.yaml").read_text())
    arguments = ["-n", "--configfile", "my file.yaml", "--cores", "8", "-d", "out", "all"]
    [note] = skipped_notes(found.values(), arguments)
    assert note.endswith("snakemake paper --cores 2 --configfile 'my file.yaml' -d out")


def test_the_manual_explains_every_key():
    def keys(schema):
        if isinstance(schema, dict):
            yield from schema.get("properties", {})
            for part in schema.values():
                yield from keys(part)

    manual = (ROOT / "config/README.md").read_text()
    schemas = (yaml.safe_load(file.read_text()) for file in ROOT.glob("workflow/schemas/*.yaml"))
    wanted = {key for schema in schemas for key in keys(schema)}
    assert {key for key in wanted if not re.search(rf"[`.]{key}[`.]", manual)} == set()
