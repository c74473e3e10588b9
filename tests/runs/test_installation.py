"""The workflow outside its checkout: installed by pip, and as a Snakemake module."""

import shutil
import sys

import pytest
import yaml
from runs.project import NETWORKS, QUICK, REPOSITORY, assert_same_results, execute

UV = [sys.executable, "-m", "uv", "--quiet"]


@pytest.fixture
def committed(tmp_path):
    """A git repository of the source as it stands, uncommitted edits included."""
    folder = tmp_path / "source"
    for part in ("src", "scripts", "workflow", "envs", "config"):
        shutil.copytree(REPOSITORY / part, folder / part)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(REPOSITORY / file, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "Test"]):
        execute([*git, *step])
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_init_and_run_do_the_main_job_in_an_empty_folder(way, committed, finished, tmp_path):
    venv, folder = tmp_path / "clean venv", tmp_path / "empty folder"
    folder.mkdir()
    execute([*UV, "venv", "--python", sys.executable, venv])
    # The locked dependencies come first, so that the results can be compared byte for byte.
    lock = "--constraint", REPOSITORY / "requirements.lock", "--no-verify-hashes"
    execute([*UV, "pip", "install", "--python", venv, *lock, "-r", committed / "pyproject.toml"])
    package = f"git+{committed.as_uri()}"
    if way == "wheel":
        execute([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=committed)
        [package] = (committed / "dist").glob("*.whl")
    execute([sys.executable, "-m", "pip", "--python", venv, "install", "--no-compile", package])
    shutil.rmtree(committed)

    netrenorm = venv / "bin/netrenorm"
    assert "Wrote config/config.yaml" in execute([netrenorm, "init"], cwd=folder)
    (folder / "config/config.yaml").open("a").write("# mine\n")
    assert "Kept config/config.yaml" in execute([netrenorm, "init"], cwd=folder)
    assert (folder / "config/config.yaml").read_text().endswith("# mine\n")

    (folder / "quick.yaml").write_text(yaml.safe_dump(QUICK))
    said = execute([netrenorm, "run", "--cores", "2", "--configfile", "quick.yaml"], cwd=folder)
    assert said.splitlines()[-1].endswith("netrenorm run paper --cores 2 --configfile quick.yaml")
    installed = type(finished)(folder)
    for summary in ("index.html", "claims.csv"):
        (installed.results / summary).unlink()
    assert_same_results(installed, finished, at_least=60)


@pytest.mark.parametrize("where", ["on disk", "in git"])
def test_another_workflow_can_use_it_as_a_module(where, committed, fresh, finished):
    snakefile = {
        "on disk": repr(str(REPOSITORY / "workflow/Snakefile")),
        "in git": f"gitfile({str(committed)!r}, path='workflow/Snakefile', ref='main')",
    }[where]
    config = QUICK | {"networks": {"towns": NETWORKS["towns"]}}
    (fresh.folder / "config/config.yaml").unlink()
    (fresh.folder / "Snakefile").write_text(
        f"module netrenorm:\n    snakefile: {snakefile}\n    config: {config!r}\n\n"
        "use rule * from netrenorm as netrenorm_*\n"
    )
    fresh.repository = fresh.folder
    fresh.run("netrenorm_towns")
    assert_same_results(fresh, finished, at_least=7)
