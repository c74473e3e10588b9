"""After each kind of change, exactly the results that depend on it are made again."""

import os
import shutil

import pytest
from runs.project import NETWORKS, REPOSITORY, SMALL, SUMMARIES, assert_quiet

from netrenorm.records.json_files import load_record

# What only shows the numbers, and may come to show more of them.
SHOWING = ("*.png", "*index.html", "claims.csv", "*/views.npz", "*/distributions.csv")


def with_edited_source(project, folder, *modules):
    """Run the project from a copy of the source, in which these modules have changed."""
    for part in ("src", "scripts", "workflow", "envs", "config"):
        shutil.copytree(REPOSITORY / part, folder / part)
    shutil.copy(REPOSITORY / "Snakefile", folder)
    project.repository = folder
    for module in modules:
        with (folder / "src/netrenorm" / module).open("a") as file:
            file.write("# edited\n")


def test_raw_files_that_were_touched_or_copied_afresh_run_nothing(done):
    for file in (done.folder / "raw data").iterdir():
        content = file.read_bytes()
        file.unlink()
        file.write_bytes(content)
    assert "Nothing to be done" in done.run()


def test_new_gdp_with_an_older_date_reruns_that_data_set_from_the_gdp_on(done):
    """Also in a copy without Snakemake's own records, and by name, which marks the summaries."""
    shutil.rmtree(done.folder / ".snakemake")
    gdp = done.folder / "raw data/gdp.csv"
    delta = load_record(done.results / "small/2011/calibration.json")["delta"]
    header, *rows = gdp.read_text().splitlines()
    gdp.write_text("\n".join([header, *(row + "0" for row in rows)]))
    os.utime(gdp, (1e9, 1e9))

    kept = done.matching("small/*tidy/*", "small/places.csv") - done.matching("*/gdp.*")
    assert done.rebuilt("small") == done.matching("small/*") - kept
    # Ten times the GDP is the same model with a hundredth of δ.
    new = load_record(done.results / "small/2011/calibration.json")["delta"]
    assert abs(100 * new / delta - 1) < 1e-9
    assert done.outdated() == SUMMARIES
    assert "out of date" not in (done.results / "small/index.html").read_text()
    assert_quiet(done.said, "small")
    assert "firms" not in done.said


def test_a_result_dated_in_the_future_or_a_deleted_input_hides_no_change(done):
    for file in done.results.rglob("*"):
        os.utime(file, (4e9, 4e9))
    shutil.rmtree(done.results / "firms/ensemble")
    assert done.planned("results/firms/levels.csv") == set()
    done.config |= {"seed": 1}
    assert "firms/levels.csv" in done.planned("results/firms/levels.csv")


def test_the_rules_of_earlier_releases_are_still_targets(done):
    former = "refit_delta", "view_levels", "view_members", "reconstruct_members", "claims_annealed"
    plots = "plot_annealed_realization", "plot_annealed_ensemble"
    made = {"firms/scale_invariance.json", "towns/views.npz", "claims/annealed.csv"}
    assert made <= done.planned(*former, *plots, "--forceall")


def test_several_files_can_be_asked_for_in_a_new_folder(fresh):
    files = {"firms/levels.npz", "firms/rivals.csv", "towns/calibration.json"}
    assert files <= fresh.planned(*(f"results/{file}" for file in sorted(files)))


def test_an_added_year_runs_that_year_and_the_summaries(done):
    done.config |= {"datasets": {"small": SMALL | {"years": [2010, 2011]}}}
    planned = done.planned()
    of_years = {"small/years.csv", "small/figures/years.png", "small/index.html"}
    assert {name for name in planned if not name.startswith("small/2010/")} == of_years | SUMMARIES
    assert {"small/2010/figures/dendrogram.png", "small/2010/tidy/trade.csv"} <= planned


def test_a_further_year_s_one_job_writes_the_bytes_of_the_separate_steps(fresh):
    fresh.config |= {"datasets": {"small": SMALL | {"years": [2010, 2011]}}}
    assert "study_year (small/2010)" in fresh.run("results/small/2010/levels.csv")
    at_once = fresh.checksums()
    fresh.config |= {"datasets": {"small": SMALL | {"years": [2010]}}}
    made = fresh.rebuilt(*(f"results/{name}" for name in at_once))
    assert made >= {name for name in at_once if "/2010/" in name and "/tidy/" not in name}
    # Only the headline year's answer has scores on held-out pairs.
    apart = fresh.checksums()
    assert [n for n in at_once if at_once[n] != apart[n]] == ["small/2010/scale_invariance.json"]


def test_many_steps_take_few_lines(done):
    """With --touch Snakemake goes through the steps, but does none of their work."""
    done.config |= {"datasets": {"small": SMALL | {"samples": 60, "chunk_size": 1}}}
    for chunk in range(60):
        (done.results / f"small/2011/ensemble/chunk_{chunk}.npz").touch()
    said = done.run("small", "--touch").splitlines()
    assert len(said) < 40
    assert sum("sample_ensemble (small/2011" in line for line in said) > 10
    assert "small/2011/levels.csv" in done.outdated()


def test_more_samples_rerun_the_ensembles_and_not_the_calibration(done):
    done.config |= {"datasets": {"small": SMALL | {"samples": 50}}}
    planned = done.planned("--rerun-triggers", "mtime")
    after = "small/2011/ensemble/*", "small/2011/levels.csv", "small/2011/nodes.csv"
    needed = done.matching(*after, "small/2011/figures/*_properties.png", "small/years.csv")
    assert needed | SUMMARIES <= planned <= needed | done.matching(*SHOWING)
    assert planned - done.matching("small/*") == SUMMARIES


def test_a_new_style_and_format_rerun_only_the_figures_and_the_pages(done):
    done.config |= {"figures": {"dpi": 50, "formats": ["svg"], "style": {"font.size": 9}}}
    drawn = {name.replace(".png", ".svg") for name in done.matching("*.png")}
    assert done.planned() == drawn | done.matching("*index.html")


@pytest.mark.parametrize("has_records", [True, False])
def test_an_edited_module_reruns_the_rules_that_import_it(done, tmp_path, has_records):
    # The rivals' script imports the second module only through another.
    modules = "report/figures/dendrogram.py", "study/rivals/configuration.py"
    with_edited_source(done, tmp_path / "source", *modules)
    if not has_records:
        shutil.rmtree(done.folder / ".snakemake")
    planned = done.planned()
    needed = done.matching("*/figures/dendrogram.png", "*/rivals*", "index.html")
    assert needed <= planned <= needed | done.matching(*SHOWING)
    assert "claims.csv" not in planned  # No claim reads the rivals' scores.
    assert planned.isdisjoint(done.matching("annealed/*", "towns/*", "firms/*/block_map.png"))


def test_vector_figures_drawn_again_have_the_same_bytes(done):
    done.config |= {"figures": {"formats": ["pdf", "svg"]}}
    figures = [f"results/small/2011/figures/{name}.pdf" for name in ("dendrogram", "block_map")]
    done.run(*figures)
    first = done.checksums()
    assert len(done.rebuilt(*figures, "--force")) >= 4
    assert done.checksums() == first


def test_an_awkward_name_and_file_and_nested_settings_on_the_command_line(fresh):
    (fresh.folder / "raw data/edges.csv").rename(edges := fresh.folder / "edges {final}.csv")
    entry = f"{{edges: '{edges.name}', nodes: {NETWORKS['firms']['nodes']}}}"
    (fresh.folder / "config/config.yaml").write_text(f"networks:\n  2011_12: {entry}\n")
    typed = "--config", "networks={2011_12: {samples: 50, self_loops: false}}"
    fresh.run("results/2011_12/calibration.json", *typed)
    fit = load_record(fresh.results / "2011_12/calibration.json")
    assert (fit["self_loops"], fit["links"]) == (False, len(edges.read_text().splitlines()) - 1)
    edges.write_text("source,target\nn1,n2\n")
    assert "2011_12/network.npz" in fresh.planned("results/2011_12/calibration.json", *typed)
