"""`--sdm conda`, with each step's rules in a venv that holds only what its file pins."""

import os
import re
import shutil
import sys
from pathlib import Path

from inputs.download.server import Server
from runs.project import REPOSITORY, SMALL, assert_same_results, execute


def test_the_environment_files_follow_the_lock():
    assert execute([sys.executable, REPOSITORY / "envs/generate.py", "--check"]) == ""


def test_a_drifted_environment_file_is_noticed(tmp_path):
    shutil.copytree(REPOSITORY / "envs", tmp_path / "envs")
    lock = (REPOSITORY / "requirements.lock").read_text()
    (tmp_path / "requirements.lock").write_text(lock.replace("\nllvmlite==", "\nllvmlite==1"))
    said = execute([sys.executable, tmp_path / "envs/generate.py", "--check"], succeeds=False)
    assert "read.yaml has drifted" in said


def test_each_step_runs_in_its_own_environment(fresh, finished, tmp_path):
    (tmp_path / "bin").mkdir()
    shutil.copy(Path(__file__).with_name("stand_in_conda.sh"), tmp_path / "bin/conda")
    # PATH holds no other Python, so a rule cannot fall back on the one that runs the tests.
    (tmp_path / "bin/activate").write_text('export PATH="$1/bin"\n')
    env = {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "STAND_IN_PYTHON": sys.executable}

    with Server({"/gdp.csv": (fresh.folder / SMALL["gdp"]).read_bytes()}) as server:
        remote = SMALL | {"gdp": server.url("/gdp.csv")}
        fresh.config |= {"datasets": {"small": SMALL, "remote": remote}}
        fresh.run("all", "results/remote/tidy/gdp.csv", "--sdm", "conda", env=env)

    built = list((fresh.folder / ".snakemake/conda").glob("*/bin/python"))
    assert len(built) == len(list((REPOSITORY / "envs").glob("*.yaml")))
    for python in built:
        found = execute([python, "-I", "-c", "import snakemake"], succeeds=False)
        assert "No module named 'snakemake'" in found
    # Only these tell of the data set that the finished project lacks.
    shutil.rmtree(fresh.results / "remote")
    (fresh.results / "index.html").unlink()
    claims = fresh.results / "claims.csv"
    claims.write_text(re.sub(",(out_of_date|yes: run again)$", "", claims.read_text(), flags=re.M))
    assert_same_results(fresh, finished, at_least=120)

    # Unlike a plain venv, a conda environment sees the user's site folder.
    for python in built:
        with (python.parents[1] / "pyvenv.cfg").open("a") as settings:
            settings.write("include-system-site-packages = true\n")
    env["PYTHONUSERBASE"] = str(tmp_path / "home")
    site = Path(execute([python, "-m", "site", "--user-site"], env=env).strip())
    site.mkdir(parents=True)
    (site / "usercustomize.py").write_text("import sys; 'conda' in sys.prefix and print('leaked')")
    assert "leaked" in execute([python, "-c", ""], env=env)
    said = fresh.run("results/small/tidy/gdp.csv", "--force", "--sdm", "conda", env=env)
    assert "read_gdp" in said
    assert "leaked" not in said
