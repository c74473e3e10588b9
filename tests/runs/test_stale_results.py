"""Whatever is left out of date says so. test_refusals.py has the runs that fail."""

import shutil
from importlib.metadata import version

import pandas as pd
from runs.project import NETWORKS, SMALL, SUMMARIES, assert_quiet

from netrenorm.records.json_files import load_record

BANNER = "This page is out of date"


def test_a_named_target_builds_no_other_entry_and_marks_what_it_leaves(done):
    """Here one entry's settings have changed, and another has left the config."""
    towns = NETWORKS["towns"] | {"credit": "Simulated again."}
    done.config |= {"datasets": {"small": SMALL | {"samples": 50}}, "networks": {"towns": towns}}
    (done.results / "firms/notes.txt").write_text("mine")
    claims, before = pd.read_csv(done.results / "claims.csv"), set(done.checksums())

    assert done.rebuilt("towns") == done.matching("towns/*.png", "towns/index.html")
    assert set(done.checksums()) == before
    left = done.outdated()
    assert SUMMARIES | done.matching("firms/*") - {"firms/notes.txt"} <= left
    assert {"small/2011/levels.csv", "small/2011/calibration.json"} - left == {
        "small/2011/calibration.json"
    }
    assert left.isdisjoint(done.matching("towns/*", "annealed/*", "example/*", "*/notes.txt"))
    pages = done.matching("*index.html")
    marked = {page for page in pages if BANNER in (done.results / page).read_text()}
    assert marked == {"index.html", "small/index.html", "firms/index.html"}
    marked_claims = pd.read_csv(done.results / "claims.csv")
    assert marked_claims.pop("out_of_date").str.startswith("yes").all()
    pd.testing.assert_frame_equal(marked_claims, claims)
    assert f"{len(left)} of the results" in done.said

    said = done.run("--report", "report.zip", cores=None, succeeds=False)
    assert "is out of date. Run the workflow" in said


def test_undoing_a_change_takes_the_marks_back_and_runs_nothing(done):
    config, before = done.config, done.checksums()
    done.config |= {"seed": 1}
    done.run("results/towns/provenance.json")
    assert "small/2011/levels.csv" in done.outdated()
    done.config = config
    assert "Nothing to be done" in done.run()
    assert (done.checksums(), done.outdated()) == (before, set())


def test_a_file_with_no_record_or_with_other_bytes_is_made_again(done):
    """The first is what an earlier release leaves, with Snakemake's own records in order."""
    shutil.rmtree(done.results / ".made/towns")
    (done.results / "firms/rivals.csv").write_text("half a fi")
    planned = done.planned("--rerun-triggers", "mtime")
    assert done.matching("towns/*") | {"firms/rivals.csv"} <= planned
    assert planned.isdisjoint(done.matching("small/*", "firms/levels.*"))


def test_with_nothing_to_do_a_run_still_warns_answers_and_tells_of_an_upgrade(done, tmp_path):
    assert load_record(done.results / "small/versions.json")["scipy"] == version("scipy")
    (tmp_path / "numpy-99.dist-info").mkdir()
    (tmp_path / "numpy-99.dist-info/METADATA").write_text("Name: numpy\nVersion: 99\n")
    shutil.rmtree(done.folder / "logs")
    said = done.run("small", env={"PYTHONPATH": str(tmp_path)})

    assert_quiet(said, "small")
    answer = load_record(done.results / "small/2011/scale_invariance.json")["lines"]["exactness"]
    news = ["Nothing to be done", "export nothing", f"numpy {version('numpy')} (now 99)", answer]
    places = [" ".join(said.split()).index(words) for words in news]
    assert places == sorted(places)
    assert "scipy" not in said
