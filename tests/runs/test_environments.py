"""The workflow under real conda, and under the oldest Snakemake that it allows."""

import os
import re
import shutil
import sys
import tomllib

import pandas as pd
from inputs.download.server import Server
from runs.project import REPOSITORY, SMALL, execute, require

UV = [sys.executable, "-m", "uv", "--quiet"]


def assert_same_numbers(project, reference, *tables):
    """Other builds of the packages may round differently."""
    for table in tables:
        ours, theirs = (pd.read_csv(one.results / table) for one in (project, reference))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, obj=table)


def test_each_step_runs_in_its_own_conda_environment(fresh, finished):
    require(shutil.which("conda"), "needs conda (see docs/development.md)")
    with Server({"/gdp.csv": (fresh.folder / SMALL["gdp"]).read_bytes()}) as server:
        remote = SMALL | {"gdp": server.url("/gdp.csv")}
        fresh.config |= {"datasets": {"remote": remote}}
        fresh.run("all", "results/remote/tidy/gdp.csv", "--sdm", "conda")

    built = list((fresh.folder / ".snakemake/conda").glob("*/bin/python"))
    assert len(built) == len(list((REPOSITORY / "envs").glob("*.yaml")))
    tables = "example/2011/levels.csv", "firms/levels.csv", "towns/reconstructed_links.csv"
    assert_same_numbers(fresh, finished, *tables, "annealed/realizations.csv")
    versions = (fresh.results / "firms/versions.json").read_text()
    pinned = re.search(r"- pandas=(\S+)", (REPOSITORY / "envs/model.yaml").read_text())[1]
    assert f'"pandas": "{pinned}"' in versions
    shutil.rmtree(fresh.folder / ".snakemake/conda")


def test_the_oldest_snakemake_makes_the_default_run_and_keeps_it_current(fresh, finished, tmp_path):
    wanted = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["dependencies"]
    [floor] = re.findall(r"snakemake\S*>=([\d.]+)", " ".join(wanted))
    execute([*UV, "pip", "install", "--target", tmp_path / "old", f"snakemake=={floor}"])
    env = {"PYTHONPATH": os.fspath(tmp_path / "old")}
    assert fresh.run("--version", env=env).startswith(floor)
    fresh.config |= {"datasets": {}, "networks": {}}
    said = fresh.run(env=env)
    assert len(said.splitlines()) < 80
    assert_same_numbers(fresh, finished, "example/2011/levels.csv", "annealed/realizations.csv")
    assert "Nothing to be done" in fresh.run(env=env)

    # A step that fails costs nothing already made.
    fresh.config |= {"example": {"levels": [999]}}
    said = fresh.run("example", env=env, succeeds=False)
    assert said.splitlines()[-1].startswith("Error (example")
    assert "example/2011/hierarchy.npz" in fresh.outdated()
