"""`netrenorm.analyze` writes what the workflow does, to the last digit."""

import numpy as np
import pytest
from runs.project import NETWORKS, QUICK

import netrenorm
from netrenorm.cli.analyze import analyze
from netrenorm.records.json_files import load_record

# The advice is a command in one, and the call's arguments in the other.
WORDED = {"scale_invariance.json", "index.html"}


def contents(folder):
    files = (file for file in folder.rglob("[!.]*") if file.is_file())
    return {file.relative_to(folder).as_posix(): content(file) for file in files}


def content(file):
    """An array of text may have more room than it needs."""
    if file.suffix != ".npz":
        return file.read_bytes()
    with np.load(file) as stored:
        return {
            name: a.tolist() if a.dtype.kind == "U" else a.tobytes() for name, a in stored.items()
        }


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", NETWORKS)
def test_a_call_saves_the_workflow_s_files(finished, name, tmp_path, monkeypatch):
    monkeypatch.chdir(finished.folder)
    keys = {key: QUICK[key] for key in ("samples", "reconstructions", "figures")} | NETWORKS[name]
    netrenorm.analyze(keys.pop("edges"), name=name, **keys).save(tmp_path)

    ours, theirs = contents(tmp_path), contents(finished.results / name)
    assert ours.keys() == theirs.keys() - {"versions.json"}
    assert [file for file in ours.keys() - WORDED if ours[file] != theirs[file]] == []
    if "scale_invariance.json" in ours:
        one, other = (
            load_record(folder / "scale_invariance.json")
            for folder in (tmp_path, finished.results / name)
        )
        for record in one, other:
            del record["lines"]["next"], record["next_command"], record["next_in_config"]
        assert one == other


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_command_and_a_call_agree_from_totals_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"b{k},{k + 1},{12 - k},{'xyz'[k % 3]}\n" for k in range(12))
    (tmp_path / "banks.csv").write_text(f"id,lent,owed,region\n{rows}")
    options = ["--nodes", "banks.csv", "--fitness", "lent", "owed", "--density", "0.25"]
    assert analyze([*options, "--cores", "1"]) == 0
    netrenorm.analyze(nodes="banks.csv", fitness=["lent", "owed"], density=0.25).save("call")

    ours, theirs = contents(tmp_path / "call"), contents(tmp_path / "results/banks")
    assert ours.keys() == theirs.keys() - {"versions.json"}
    assert [file for file in ours.keys() - WORDED if ours[file] != theirs[file]] == []
    assert load_record(tmp_path / "call/calibration.json")["links"] == 33
