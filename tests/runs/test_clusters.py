"""The shipped profiles give the same bytes as a local run."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from runs.project import REPOSITORY, assert_same_results, execute, require

# A stand-in for PBS: note the options, and run the job's script, the last argument, at once.
QSUB = """#!/usr/bin/env bash
echo "$@" >>"$(dirname "$0")/submitted.txt"
bash "${@: -1}" >>"$(dirname "$0")/jobs.log" 2>&1 &
echo $!
"""


def test_slurm_runs_a_year_as_one_job_and_each_chunk_alone(fresh, finished):
    tools = all(map(shutil.which, ["slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare"]))
    require(tools and os.geteuid() == 0, "needs root, Slurm and munge (see docs/development.md)")
    # munged wants a socket that every user can reach, which pytest's own folders are not.
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        beside = [sys.executable, Path(__file__).with_name("one_node_slurm.py"), name]
        profile = "--profile", REPOSITORY / "profiles/slurm"
        command = fresh.command("small", "firms", "annealed", *profile, cores=None)
        execute(["unshare", "--net", "--mount", *beside, *command], cwd=fresh.folder)
        jobs = (Path(name) / "jobs.txt").read_text().splitlines()

    assert all("JobState=COMPLETED" in job for job in jobs)
    # The year and the map's cities; the firms before sampling, their two chunks, and after; and
    # the annealed model, the claims and the schematics.
    assert len(jobs) == 2 + 4 + 6
    assert_same_results(fresh, finished, at_least=80)


def test_the_generic_profile_submits_with_each_job_s_needs(fresh, finished, tmp_path):
    (tmp_path / "qsub").write_text(QSUB)
    (tmp_path / "qsub").chmod(0o755)
    path = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    fresh.run("towns", "--profile", REPOSITORY / "profiles/generic", cores=None, env=path)

    [submitted] = (tmp_path / "submitted.txt").read_text().splitlines()
    asked = re.search(r"ncpus=(\d+):mem=(\d+)mb -l walltime=(\d+) ", submitted)
    assert min(map(int, asked.groups())) > 0
    assert_same_results(fresh, finished, at_least=7)
