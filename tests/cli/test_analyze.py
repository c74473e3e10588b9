"""What `netrenorm analyze` writes, and what it leaves alone. The tutorial's test runs it whole."""

import json
import shlex
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from netrenorm.cli import analyze as command
from netrenorm.cli.config_text import with_entry
from netrenorm.cli.options import entry_schema
from netrenorm.cli.running import INTERRUPTED, run_workflow

CONFIG = Path("config/config.yaml")


@pytest.fixture
def analyze(tmp_path, monkeypatch):
    """Run the command up to Snakemake, and give the entries that the config then has."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.csv", "b.csv"):
        Path(name).write_text(f"source,target\n{name},x\n")

    def analyze(line, status=0):
        monkeypatch.setattr(command, "run_holding", lambda _, words: runs.append(words) or status)
        assert command.analyze(shlex.split(line)) == status
        return yaml.safe_load(CONFIG.read_text())["networks"] if CONFIG.exists() else None

    runs = analyze.runs = []
    return analyze


def test_every_key_is_an_option_with_help():
    options = {action.dest: action.help for action in command.make_parser()._actions}
    assert [key for key in entry_schema() if not options.get(key)] == []


def test_options_become_keys_of_the_right_types(analyze):
    entries = analyze(
        "a.csv --nodes b.csv --groups 2020 no --fitness 007 --columns source=1 target=to,weight=a=b"
        " --prefixes id=2,-1 --directed --no-self-loops --fitness-exponent fit --levels auto"
        " --distance-exponent 0.5 --cut-heights 10 default=5,DEU=0 --missing-labels --samples 40"
    )
    assert entries["a"] == {
        "edges": "a.csv",
        "nodes": "b.csv",
        "groups": ["2020", "no"],
        "fitness": "007",
        "columns": {"source": 1, "target": "to", "weight": "a=b"},
        "prefixes": {"id": [2, -1]},
        "directed": True,
        "self_loops": False,
        "fitness_exponent": "fit",
        "distance_exponent": 0.5,
        "levels": "auto",
        "cut_heights": [10, {"default": 5, "DEU": 0}],
        "missing_labels": [],
        "samples": 40,
    }
    assert analyze.runs[0][-3:] == ["a", "--cores", "all"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("é: [x] #1 $(y).csv.gz", "e_x_1_y"),
        ("2011.tar.bz2", "2011"),
        ("out.moreno", "moreno"),
        ("example.csv", "example_network"),
        ("calibrate.csv", "calibrate_network"),
        ("東京.gml", "network"),
    ],
)
def test_an_odd_file_name_stays_text_and_gives_a_usable_name(analyze, file, name):
    Path(file).write_text("1 2\n")
    assert analyze(shlex.quote(file)) == {name: {"edges": file, "hierarchy": "learned"}}


@pytest.mark.slow
def test_an_entry_is_replaced_only_when_told(analyze):
    analyze("a.csv --name mine")
    CONFIG.write_text(before := CONFIG.read_text() + "# my note\n")
    analyze("a.csv --name mine")
    for other in ("b.csv --name mine", "a.csv --name mine --directed", "b.csv --name MINE"):
        with pytest.raises(SystemExit, match=r"already has an entry.*--force"):
            analyze(other)
    assert CONFIG.read_text() == before
    assert analyze("b.csv --name mine --force") == {
        "mine": {"edges": "b.csv", "hierarchy": "learned"}
    }
    assert CONFIG.read_text().endswith("# my note\n")


def test_the_results_of_another_file_are_replaced_only_when_told(analyze):
    Path("results/a").mkdir(parents=True)
    source = {"address": "elsewhere/a.csv", "sha256": "0" * 64}
    Path("results/a/provenance.json").write_text(json.dumps({"sources": {"edges": source}}))
    with pytest.raises(SystemExit, match="results of another file"):
        analyze("a.csv")
    assert not CONFIG.exists()
    assert "a" in analyze("a.csv --force")


def test_a_failed_run_leaves_the_config_as_it_was(analyze):
    assert analyze("a.csv", status=1) is None
    analyze("a.csv")
    assert analyze("b.csv", status=1) == {"a": {"edges": "a.csv", "hierarchy": "learned"}}


def test_an_interrupted_run_keeps_its_entry_for_the_command_that_goes_on(analyze):
    assert "a" in analyze("a.csv", status=INTERRUPTED)


def test_no_password_or_token_is_stored_or_shown(analyze, capsys):
    address = "https://me:sesame@example.invalid/x/net.gml?token=sesame"
    assert analyze(address)["net"]["edges"].startswith("https://example.invalid/x/net.gml")
    assert "sesame" not in CONFIG.read_text() + capsys.readouterr().out
    assert address in analyze.runs[0][-1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("c.csv", "c.csv does not exist"),
        ("a.csv --samples many", "samples"),
        ("a.csv --name ../up", "not a usable name"),
        ("a.csv --columns from=x", "columns.from` is not a known key"),
        ("a.csv --configfile b.csv", "not a valid config"),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(analyze, line, cause):
    with pytest.raises(SystemExit, match=cause):
        analyze(line)
    assert sorted(path.name for path in Path().glob("[!.]*")) == ["a.csv", "b.csv"]


def test_run_refuses_a_config_in_another_encoding(tmp_path):
    (tmp_path / "mine.yaml").write_text("seed: 1", encoding="utf-16")
    with pytest.raises(SystemExit, match=r"mine\.yaml is not UTF-8"):
        run_workflow(["--configfile", str(tmp_path / "mine.yaml"), "--cores", "1"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "",
        "# note\nseed: 1  # note",
        "networks:  # note\n# note\nseed: 1\n",
        "networks: {}  # note\r\nseed: 1\r\n",
        "networks:\n    old: &x  # note\n        edges: o\n        groups:\n        - g\n"
        "    twin: *x\n\n# note\nseed: 1\n",
        "networks:\n  new:\n    edges: o\n  # note\n  old:\n    credit: |\n      x\nseed: 1\n",
        '{"seed": 1, "networks": {"new": {"edges": "o"}, "old": {"edges": "o"}}}',
        "---\nnetworks: {old: {edges: o}}  # note\n",
    ],
)
@given(file=st.text(st.characters(categories=["L", "N", "P", "S", "Zs"]), min_size=1, max_size=8))
def test_an_entry_goes_into_any_config_and_keeps_the_rest(text, file):
    edited = with_entry(text, "new", {"edges": file})
    before, after = yaml.safe_load(text) or {}, yaml.safe_load(edited)
    networks = (before.get("networks") or {}) | {"new": {"edges": file}}
    assert after == before | {"networks": networks}
    assert edited.count("# note") == text.count("# note")


@pytest.mark.parametrize(
    ("options", "hierarchy"),
    [
        ("", "learned"),
        ("--nodes sizes.csv", "learned"),
        ("--nodes regions.csv", None),
        ("--prefixes id=1", None),
        ("--levels 3", None),
        ("--hierarchy random", "random"),
    ],
)
def test_levels_that_would_be_random_are_learned(analyze, options, hierarchy):
    Path("ring.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    Path("sizes.csv").write_text("id,fitness\na,1\nb,2\nc,3\nd,4\n")
    Path("regions.csv").write_text("id,region\na,N\nb,N\nc,S\nd,S\n")
    for _ in range(2):
        assert analyze(f"ring.csv {options}")["ring"].get("hierarchy") == hierarchy


def test_an_existing_entry_keeps_its_random_levels(analyze):
    CONFIG.parent.mkdir()
    CONFIG.write_text("networks:\n  a: {edges: a.csv}\n")
    assert analyze("a.csv") == {"a": {"edges": "a.csv"}}
