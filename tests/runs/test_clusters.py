"""The shipped profiles give the same bytes as a local run."""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import yaml
from runs.project import REPOSITORY, assert_quiet, assert_same_results, execute, require

# Stand-ins that note their options and run the job's script at once. Like the real ones, they need
# the folder for their logs.
NOTE = """#!/usr/bin/env bash
[ -d logs ] || exit 1
cd "$(dirname "$0")"
echo "$@" >>submitted.txt
"""
QSUB = NOTE + 'bash "${@: -1}" >>jobs.log 2>&1 &\necho $!\n'
BSUB = NOTE + 'cat >job.sh\necho "Job <4711> is submitted to default queue <short2>."\n'


def on_path(folder, name, script):
    (folder / name).write_text(script)
    (folder / name).chmod(0o755)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def test_slurm_runs_a_year_as_one_job_and_each_chunk_alone(fresh, finished):
    tools = all(map(shutil.which, ["slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare"]))
    require(tools and os.geteuid() == 0, "needs root, Slurm and munge (see docs/development.md)")
    # munged wants a socket that every user can reach, which pytest's own folders are not.
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        beside = [sys.executable, Path(__file__).with_name("one_node_slurm.py"), name]
        profile = "--profile", REPOSITORY / "profiles/slurm"
        # Not for a real cluster: so short a wait lowers the plugin's guard on MinJobAge.
        profile += "--slurm-init-seconds-before-status-checks", "2"
        profile += "--slurm-status-command", "squeue"
        command = fresh.command("small", "firms", *profile, cores=None)
        execute(["unshare", "--net", "--mount", *beside, *command], cwd=fresh.folder)
        jobs = (Path(name) / "jobs.txt").read_text().splitlines()

    assert all("JobState=COMPLETED" in job for job in jobs)
    # The year; and the firms before sampling, their second chunk, and after.
    assert len(jobs) == 1 + 3
    assert_same_results(fresh, finished, at_least=60)


def test_the_generic_profile_submits_with_each_job_s_needs(fresh, finished, tmp_path):
    options = "--profile", REPOSITORY / "profiles/generic", "--seconds-between-status-checks", "1"
    path = on_path(tmp_path, "qsub", QSUB)
    assert_quiet(fresh.run("towns", *options, cores=None, env=path), "towns")

    [submitted] = (tmp_path / "submitted.txt").read_text().splitlines()
    asked = re.search(r"ncpus=(\d+):mem=(\d+)mb -l walltime=(\d+) ", submitted)
    assert min(map(int, asked.groups())) > 0
    assert_same_results(fresh, finished, at_least=7)

    # A failed submission takes none of the old results along.
    before = fresh.checksums()
    (fresh.folder / "raw data/town_edges.csv").write_text("source,target\n")
    said = fresh.run("towns", *options, "--retries", "0", cores=None, env=path, succeeds=False)
    assert said.splitlines()[-1].startswith("Error (towns)")
    assert fresh.outdated() == set(before)
    assert {name for name, _ in before.items() - fresh.checksums().items()} == {"towns/index.html"}


def test_the_command_for_lsf_answers_with_the_job_s_id_alone(tmp_path):
    profile = (REPOSITORY / "profiles/generic/config.yaml").read_text()
    [command] = yaml.safe_load(re.search(r"^# (.*bsub.*)$", profile, re.M)[1]).values()
    command = command.format(threads=2, resources=SimpleNamespace(mem_mb=900, runtime=5))
    (tmp_path / "the job").write_text("the script")
    path = on_path(tmp_path, "bsub", BSUB)
    assert execute(f'{command} "the job"', shell=True, cwd=tmp_path, env=path) == "4711\n"
    assert (tmp_path / "job.sh").read_text() == "the script"
    assert "mem=900MB" in (tmp_path / "submitted.txt").read_text()
