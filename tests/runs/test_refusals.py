"""Bad input ends the run with a last line that says what to do, and costs nothing already made."""

import re
from pathlib import Path

import pytest
from runs.project import SMALL


def refusal(project, *targets):
    said = project.run(*targets, succeeds=False)
    assert "Traceback" not in said
    return said


def test_a_misspelt_key_is_named(fresh):
    fresh.config |= {"datasets": {"small": SMALL | {"yaers": [2011]}}}
    assert "`datasets.small.yaers` is not a known key. Did you mean `years`?" in refusal(fresh)


def test_a_data_set_may_not_take_a_rule_s_name(fresh):
    fresh.config |= {"datasets": {"calibrate": SMALL}}
    assert "`datasets.calibrate`: a rule has that name" in refusal(fresh)


def test_old_results_do_not_stand_in_for_a_missing_file(done):
    (done.folder / SMALL["gdp"]).unlink()
    assert "raw data/gdp.csv does not exist" in refusal(done, "small").splitlines()[-1]
    assert done.run().splitlines()[-1].startswith("Skipped small: raw data/gdp.csv does not exist")
    assert "small/2011" not in (done.results / "index.html").read_text()


@pytest.mark.parametrize(
    ("change", "words", "outdated"),
    [
        ({"years": [2011, 2024]}, ["baci.zip", "2024"], set()),
        ({"gdp": SMALL["distances"]}, ["geodist.csv", "GDP"], {"gdp"}),
        ({"checksums": {"gdp": "0" * 64}}, ["gdp.csv", "SHA-256", "checksums"], {"gdp"}),
        (
            {"levels": [99]},
            ["`levels`", "99", "15 nodes"],
            {"hierarchy", "dendrogram", "ultrametric"},
        ),
    ],
)
def test_a_refusal_names_its_cause_and_removes_only_what_it_outdates(done, change, words, outdated):
    before = done.checksums()
    done.config |= {"datasets": {"small": SMALL | change}}
    last = refusal(done, "small").splitlines()[-1]
    assert last.startswith("Error (small")
    assert [word for word in words if word not in last] == []
    assert {Path(name).stem for name in before.keys() - done.checksums().keys()} == outdated


def test_the_run_after_a_refusal_refuses_again(done):
    (done.folder / SMALL["gdp"]).write_text("country,year,value\nARG,2011,-5\n")
    assert refusal(done).splitlines()[-1] == refusal(done).splitlines()[-1]


def test_the_default_target_names_a_file_of_every_job(done):
    """A failed job leaves none of its files, so this is what keeps old results from passing."""
    planned = done.run("--dry-run", "--forceall")
    outputs = re.findall(r"^ +output: (.*)$", planned, re.M)
    wanted = re.search(r"rule default:\n    input: (.*)", planned)[1].split(", ")
    assert len(outputs) > 50
    assert [files for files in outputs if not set(files.split(", ")) & set(wanted)] == []
