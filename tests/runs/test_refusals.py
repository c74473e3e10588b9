"""Bad input ends the run with a last line that says what to do, and costs nothing already made."""

import os
import re
import shutil

import pytest
from runs.project import SMALL, execute, require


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
    assert "small/2011/levels.csv" in done.outdated()
    assert "does not exist" in refusal(done, "results/small/2011/levels.csv").splitlines()[-1]
    assert "\nSkipped small: raw data/gdp.csv does not exist" in done.run()
    assert "small/2011" not in (done.results / "index.html").read_text()


@pytest.mark.parametrize(
    ("change", "words", "outdated", "current"),
    [
        ({"years": [2011, 2024]}, ["baci.zip", "2024"], "years.csv", "2011/levels.csv"),
        ({"gdp": SMALL["distances"]}, ["geodist.csv", "GDP"], "tidy/gdp.csv", "tidy/distances.csv"),
        (
            {"checksums": {"gdp": "0" * 64}},
            ["gdp.csv", "SHA-256", "checksums"],
            "tidy/gdp.csv",
            "2011/tidy/trade.csv",
        ),
        (
            {"levels": [99]},
            ["`levels`", "99", "15 nodes"],
            "2011/hierarchy.npz",
            "2011/network.npz",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_and_marks_what_it_outdates(
    done, change, words, outdated, current
):
    before = done.checksums()
    done.config |= {"datasets": {"small": SMALL | change}}
    said = refusal(done, "small")
    last = said.splitlines()[-1]
    assert last.startswith("Error (small")
    assert [word for word in words if word not in last] == []
    assert said.count("Error") == len(re.findall(r"^Error \(small", said, re.M))
    assert "Exception" not in said
    assert max(map(len, said.splitlines())) <= 400

    after, marked = done.checksums(), {"index.html", "small/index.html", "claims.csv"}
    assert {name for name in before if before[name] != after.get(name)} == marked
    assert {f"small/{outdated}", *marked} <= done.outdated()
    assert f"small/{current}" not in done.outdated()
    assert outdated in (done.results / "small/OUTDATED.txt").read_text()
    assert "This page is out of date" in (done.results / "small/index.html").read_text()


def test_the_run_after_a_refusal_refuses_again_even_for_one_file_far_downstream(done):
    (done.folder / SMALL["gdp"]).write_text("country,year,value\nARG,2011,-5\n")
    first = refusal(done).splitlines()[-1]
    assert refusal(done, "results/small/2011/rivals.csv").splitlines()[-1] == first
    assert (done.results / "index.html").read_text().count("This page is out of date") == 1


def test_a_failed_analyze_leaves_nothing_that_a_later_run_complains_of(done):
    before, config = done.checksums(), done.config
    line = "analyze", "raw data/edges.csv", "--hierarchy", "random", "--levels", "99"
    said = execute(done.netrenorm(*line), cwd=done.folder, succeeds=False)
    assert said.splitlines()[-1].startswith("Error (edges)")
    said = done.run()
    assert "Nothing to be done" in said
    assert "Out of date" not in said
    assert (done.checksums(), done.config, done.outdated()) == (before, config, set())


def test_a_config_in_another_encoding_is_refused(fresh):
    (fresh.folder / "config/config.yaml").write_text("seed: 1\n", "utf-16")
    assert "config/config.yaml is saved as UTF-16" in refusal(fresh).splitlines()[-1]


def test_a_read_only_folder_is_named(fresh):
    command = fresh.netrenorm("run", "towns", "--cores", "1", "--directory", fresh.folder)
    if os.geteuid() == 0:
        require(shutil.which("unshare"), "root can write anywhere but on a read-only mount")
        read_only = 'mount --bind -o ro "$0" "$0" && exec "$@"'
        command = ["unshare", "--mount", "sh", "-c", read_only, fresh.folder, *command]
    fresh.folder.chmod(0o555)
    said = execute(command, succeeds=False)
    assert "Traceback" not in said
    assert said.splitlines()[-1].startswith(f"Error: cannot write in {fresh.folder}")
