"""After each kind of change, exactly the results that depend on it are made again."""

import os
import shutil
import signal
import subprocess
import time
from fnmatch import fnmatch

from runs.project import REPOSITORY, SMALL, assert_same_results

from netrenorm.records.json_files import load_record

SUMMARIES = {"claims.csv", "index.html"}


def matching(project, *patterns):
    return {name for name in project.checksums() if any(fnmatch(name, p) for p in patterns)}


def with_own_source(project, folder):
    """Run the project from a copy of the source, which the test may edit."""
    for part in ("src", "scripts", "workflow", "envs", "config"):
        shutil.copytree(REPOSITORY / part, folder / part)
    shutil.copy(REPOSITORY / "Snakefile", folder)
    project.repository = folder
    return folder / "src/netrenorm"


def test_raw_files_that_were_touched_or_copied_afresh_run_nothing(done):
    for file in (done.folder / "raw data").iterdir():
        content = file.read_bytes()
        file.unlink()
        file.write_bytes(content)
    assert "Nothing to be done" in done.run()


def test_new_gdp_with_an_older_date_reruns_that_data_set_from_the_gdp_on(done):
    gdp = done.folder / "raw data/gdp.csv"
    delta = load_record(done.results / "small/2011/calibration.json")["delta"]
    header, *rows = gdp.read_text().splitlines()
    gdp.write_text("\n".join([header, *(row + "0" for row in rows)]))
    os.utime(gdp, (1e9, 1e9))

    kept = matching(done, "small/2011/tidy/*", "small/tidy/distances.*", "small/places.csv")
    assert done.rebuilt() == matching(done, "small/*") - kept | SUMMARIES
    # Ten times the GDP is the same model with a hundredth of δ.
    new = load_record(done.results / "small/2011/calibration.json")["delta"]
    assert abs(100 * new / delta - 1) < 1e-9


def test_an_added_year_runs_that_year_and_the_summaries(done):
    done.config |= {"datasets": {"small": SMALL | {"years": [2010, 2011]}}}
    rebuilt = done.rebuilt()
    of_years = {"small/years.csv", "small/figures/years.png"}
    assert rebuilt == matching(done, "small/2010/*") | of_years | SUMMARIES
    assert "small/2010/figures/dendrogram.png" in rebuilt


def test_more_samples_rerun_the_ensembles_and_not_the_calibration(done):
    done.config |= {"datasets": {"small": SMALL | {"samples": 50}}}
    after = "small/2011/ensemble/*", "small/2011/levels.csv", "small/2011/nodes.csv"
    drawn = "small/2011/figures/*_properties.png", "small/years.csv"
    assert done.rebuilt() == matching(done, *after, *drawn) | SUMMARIES


def test_a_new_style_and_format_rerun_only_the_figures_and_the_page(done):
    done.config |= {"figures": {"dpi": 50, "formats": ["svg"], "style": {"font.size": 9}}}
    drawn = {name.replace(".png", ".svg") for name in matching(done, "*.png")}
    assert done.rebuilt() == drawn | {"index.html"}


def test_an_edited_module_reruns_the_rules_that_import_it(done, tmp_path):
    library = with_own_source(done, tmp_path / "source")
    for module in ("report/figures/dendrogram.py", "study/rivals/configuration.py"):
        with (library / module).open("a") as file:
            file.write("# edited\n")
    # The rivals' script imports the second module only through another.
    rivals = "*/rivals.*", "*/figures/delta_by_level.png", "*/figures/reconstruction.png"
    assert done.rebuilt() == matching(done, "*/figures/dendrogram.png", *rivals) | SUMMARIES


def test_a_killed_run_on_one_core_is_finished_with_the_same_bytes(fresh, finished):
    # With fewer data sets than the finished project, which must change no number either.
    fresh.config |= {"networks": {}}
    with (fresh.folder / "killed.log").open("w") as log:
        first = subprocess.Popen(
            fresh.command("small", cores=1), stdout=log, stderr=log, start_new_session=True
        )
        while not (fresh.folder / "logs/small/2011/sample_ensemble_0.log").exists():
            assert first.poll() is None
            time.sleep(0.01)
        os.killpg(first.pid, signal.SIGSTOP)
        try:
            assert "Another run is at work" in fresh.run("small", succeeds=False)
        finally:
            os.killpg(first.pid, signal.SIGKILL)
            first.wait()
    (fresh.results / "small/2011/ensemble").mkdir(exist_ok=True)
    (fresh.results / "small/2011/ensemble/chunk_0.npz").write_bytes(b"half a file")

    fresh.run("small", "annealed", cores=1)
    assert_same_results(fresh, finished, at_least=50)


def test_vector_figures_drawn_again_have_the_same_bytes(done):
    done.config |= {"figures": {"formats": ["pdf", "svg"]}}
    figures = [f"results/small/2011/figures/{name}.pdf" for name in ("dendrogram", "block_map")]
    done.run(*figures)
    first = done.checksums()
    assert len(done.rebuilt(*figures, "--force")) == 4
    assert done.checksums() == first
