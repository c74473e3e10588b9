import re

from netrenorm_planning.closing import abridged, skipped_notes, warning_notes, wrapped
from netrenorm_planning.configfiles import check_encoding, respell

import pytest
import yaml
from snakemake.cli import parse_config

from netrenorm_config import ROOT
from netrenorm_config.addresses import conceal
from netrenorm_config.rawfiles import locate
from netrenorm_config.settings import ConfigError, load_settings
from netrenorm_config.studies import find_studies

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
        ("samples: 1e9", "`samples` is 1,000,000,000, and the limit is 100,000."),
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


def test_nested_values_from_the_command_line_get_their_types_and_a_file_s_text_stays_text():
    entry = "edges: '7', samples: 50, self_loops: false, levels: [8, 4], distance_exponent: -1.5"
    typed = parse_config([f"networks={{a: {{{entry}, communities: 3, groups: [2011]}}}}"])
    config = {"networks": typed["networks"] | {"b": {"edges": "e", "communities": "3"}}}
    found = load_settings(config, typed)["networks"]
    expected = yaml.safe_load(f"{{{entry}, communities: 3, groups: ['2011']}}")
    assert {key: found["a"][key] for key in expected} == expected
    assert found["b"]["communities"] == "3"


def test_an_entry_keeps_the_name_that_was_typed(tmp_path):
    names = ["2011_12", "007", "1.10", "no", "2011-12-01", "2012", "plain"]
    (file := tmp_path / "config.yaml").write_text(
        "networks:\n" + "".join(f"  {name}: {{edges: e}}\n" for name in names)
    )
    respell(config := yaml.safe_load(file.read_text()), [file])
    assert list(config["networks"]) == names

    file.write_text("networks: {2011_12: {edges: e}, 201112: {edges: f}}")
    with pytest.raises(ConfigError, match="as one name"):
        respell(yaml.safe_load(file.read_text()), [file])


def respelled(file, text):
    file.write_text(text)
    respell(config := yaml.safe_load(text), [file])
    return load_settings(config)["networks"]["a"]


def test_labels_are_taken_as_typed_and_numbers_and_truths_stay_what_they_are(tmp_path):
    entry = respelled(
        tmp_path / "config.yaml",
        "networks:\n  b: &b {edges: e, exclude: [010, NO, 7, 1_1], samples: 1_000, directed: no}\n"
        "  a: {<<: *b, where: {at: 12:30}, cut_heights: [{default: 9, NO: 0, 01001: 1}]}",
    )
    assert entry["exclude"] == ["010", "NO", 7, "1_1"]
    assert entry["cut_heights"] == [{"default": 9, "NO": 0, "01001": 1}]
    assert (entry["where"], entry["samples"], entry["directed"]) == ({"at": "12:30"}, 1000, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("networks:\n  b: {edges: e}\nnetworks:\n  a: {edges: e}", "`networks` .* lines 1 and 3"),
        ("networks:\n  a:\n    edges: e\n    edges: f", "`edges` is given twice, on lines 3 and 4"),
    ],
)
def test_a_key_given_twice_is_refused_with_both_lines(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message):
        respelled(tmp_path / "config.yaml", text)


def test_a_config_in_a_legacy_code_page_is_refused_by_its_line(tmp_path):
    (file := tmp_path / "config.yaml").write_text("seed: 0\n# Côte d'Ivoire\n", "cp1252")
    with pytest.raises(ConfigError, match=re.escape("is not UTF-8 (see line 2)")):
        check_encoding(file)


@pytest.mark.parametrize(
    "address",
    [
        "https://me:hunter2@example.org/e.csv",
        "https://example.org/e.csv?format=csv&token=hunter2",
        "https://example.org/e.csv?hunter2",
        "ftp://me:hunter2@example.org/e.csv",
    ],
)
def test_concealing_an_address_keeps_its_file_and_can_be_repeated(address):
    config, words = {"networks": {"a": {"edges": address}}}, [f"networks={{a: {address}}}"]
    conceal(config, words)
    shown = config["networks"]["a"]["edges"]
    assert "hunter2" not in f"{config} {words}"
    conceal(config)
    assert config["networks"]["a"]["edges"] == shown
    if address.startswith("http"):
        assert locate("", shown, None).path == locate("", address, None).path


def test_a_password_that_breaks_its_address_is_not_repeated():
    with pytest.raises(ConfigError, match="netrc") as refusal:
        conceal({"networks": {"a": {"edges": "https://me:hun/ter2@example.org/e.csv"}}})
    assert "ter2" not in str(refusal.value)


def test_a_warning_of_many_years_is_given_once_and_long_lines_are_wrapped():
    lines = [f"Warning (a/{year}): few" for year in range(2000, 2021)] + ["Info (a): done"]
    assert list(warning_notes(lines)) == ["Warning (a/2000, and 20 more): few"]
    shown = wrapped("name \x1b[2J" * 200)
    assert "\x1b" not in shown
    assert shown.count("name") == 200
    assert max(map(len, shown.splitlines())) <= 400


def test_a_sweep_shows_its_headline_year_s_warnings_and_files_the_rest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    years = list(range(1995, 2016))
    sweep = studies(f"datasets: {{a: {{{TRADE}, years: {years}}}}}").values()
    lines = [f"Warning (a/{year}): left out {year - 1990} countries" for year in years]
    assert abridged(lines[:5], sweep) == lines[:5]
    headline, rest = abridged(lines, sweep)
    assert headline == "Warning (a/2011): left out 21 countries"
    assert "20 more" in rest
    assert (tmp_path / "logs/warnings.txt").read_text().splitlines() == lines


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
