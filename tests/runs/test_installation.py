"""The workflow outside its checkout: installed by pip, or as a Snakemake module."""

import shutil
import sys

import pytest
import yaml
from runs.project import (
    NETWORKS,
    QUICK,
    REPOSITORY,
    assert_same_results,
    execute,
)

UV = [sys.executable, "-m", "uv", "--quiet"]


@pytest.fixture
def committed(tmp_path):
    """A git repository of the source as it stands, uncommitted edits included."""
    folder = tmp_path / "source"
    for part in ("src", "scripts", "workflow", "envs", "config"):
        shutil.copytree(REPOSITORY / part, folder / part)
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", "Snakefile"):
        shutil.copy(REPOSITORY / file, folder)
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "--initial-branch=main"], ["add", "."], ["commit", "-m", "Test"]):
        execute([*git, *step])
    execute([*git, "tag", "v1"])
    return folder


def install(package, venv):
    pip = [sys.executable, "-m", "pip", "--python", venv]
    execute([*pip, "uninstall", "--yes", "netrenorm"])
    execute([*pip, "install", "--no-compile", package])
    [library] = venv.glob("lib/*/site-packages/netrenorm")
    files = [*library.rglob("*"), venv / "bin/netrenorm"]
    return {file: file.read_bytes() for file in files if file.is_file()}


def test_init_and_run_do_the_main_job_in_an_empty_folder(committed, finished, tmp_path):
    venv, folder = tmp_path / "clean venv", tmp_path / "empty folder"
    folder.mkdir()
    execute([*UV, "venv", "--python", sys.executable, venv])
    # The locked dependencies come first, so that the results can be compared byte for byte.
    lock = "--constraint", REPOSITORY / "requirements.lock", "--no-verify-hashes"
    execute([*UV, "pip", "install", "--python", venv, *lock, "-r", committed / "pyproject.toml"])
    execute([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=committed)
    [wheel] = (committed / "dist").glob("*.whl")
    # Both ways install the same bytes, so one run serves for both.
    assert install(wheel, venv) == install(f"git+{committed.as_uri()}", venv)
    shutil.rmtree(committed)

    netrenorm = venv / "bin/netrenorm"
    assert "Wrote config/config.yaml" in execute([netrenorm, "init"], cwd=folder)
    (folder / "config/config.yaml").open("a").write("# mine\n")
    assert "Kept config/config.yaml" in execute([netrenorm, "init"], cwd=folder)
    assert (folder / "config/config.yaml").read_text().endswith("# mine\n")

    (folder / "quick.yaml").write_text(yaml.safe_dump(QUICK))
    said = execute([netrenorm, "run", "--cores", "2", "--configfile", "quick.yaml"], cwd=folder)
    assert "netrenorm run paper --cores 2 --configfile quick.yaml\n" in said
    assert said.splitlines()[-1] == f"Open {folder}/results/index.html"
    assert len(said.splitlines()) < 80
    installed = type(finished)(folder)
    for summary in ("index.html", "claims.csv"):
        (installed.results / summary).unlink()
    assert_same_results(installed, finished, at_least=60)


def import_as_module(project, snakefile, renaming=""):
    project.config = QUICK | {"networks": {"towns": NETWORKS["towns"]}}
    (project.folder / "config/config.yaml").rename(project.folder / "theirs.yaml")
    (project.folder / "Snakefile").write_text(
        f"configfile: 'theirs.yaml'\nmodule netrenorm:\n    snakefile: {snakefile}\n"
        f"    config: config\n\nuse rule * from netrenorm{renaming}\n"
    )
    project.repository = project.folder


def test_another_workflow_can_use_it_as_a_module_but_not_twice_at_once(fresh, finished):
    import_as_module(fresh, repr(str(REPOSITORY / "workflow/Snakefile")), " as netrenorm_*")
    with fresh.frozen(fresh.command("netrenorm_towns"), at="logs/towns/read_grouped_network.log"):
        assert "cannot be locked" in fresh.run("netrenorm_towns", succeeds=False)
    fresh.run("--unlock")
    fresh.run("netrenorm_towns", "--rerun-incomplete")
    assert_same_results(fresh, finished, at_least=7)
    assert "Nothing to be done" in fresh.run("netrenorm_towns")
    (fresh.folder / NETWORKS["towns"]["edges"]).write_text("source,target\nt1,t2\n")
    fresh.run("results/towns/provenance.json")
    assert "towns/calibration.json" in fresh.outdated()


@pytest.mark.parametrize("provider", ["github", "gitfile"])
def test_a_module_in_git_needs_no_installed_netrenorm(provider, committed, fresh, finished):
    """The first is the Snakefile that snakedeploy writes, with git sent to a local repository."""
    parent = committed.parent
    source = {
        "github": f"'{parent.name}/source', host='git.invalid', tag='v1'",
        "gitfile": f"{str(committed)!r}, ref='main'",
    }[provider]
    import_as_module(fresh, f"{provider}({source}, path='workflow/Snakefile')")
    (parent / "netrenorm.py").write_text("raise ModuleNotFoundError('netrenorm')")
    env = {
        "PYTHONPATH": str(parent),
        "XDG_CACHE_HOME": str(parent / "cache"),
        "GIT_ALLOW_PROTOCOL": "file",
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{parent.parent.as_uri()}/.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://git.invalid/",
    }
    assert fresh.run("towns", env=env).endswith("results/towns/index.html\n")
    assert_same_results(fresh, finished, at_least=7)
