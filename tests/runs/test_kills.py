"""One run at a time in a folder, and one that is cut short harms nothing."""

import os
import shlex
import shutil
import signal
import subprocess

import psutil
from runs.project import assert_same_results, execute, require

from netrenorm.records.json_files import load_record

NETWORK, ITS_LOG = "results/firms/network.npz", "logs/firms/read_network.log"
ANALYZE = "analyze", "raw data/edges.csv", "--name", "mine", "--samples", "5", "--draws", "19"


def test_a_killed_run_on_one_core_is_finished_with_the_same_bytes(fresh, finished):
    # With fewer data sets than the finished project, which must change no number either.
    fresh.config |= {"networks": {}}
    command = fresh.netrenorm("run", "results/small/2011/levels.csv", "--cores", "1")
    with fresh.frozen(command, at="logs/small/2011/measure_ensemble.log"):
        for second in (command, fresh.netrenorm(*ANALYZE)):
            said = execute(second, cwd=fresh.folder, succeeds=False)
            assert said.startswith("Another run is at work")
            assert "--" not in said
    (fresh.results / "small/2011/ensemble/chunk_0.npz").write_bytes(b"half a file")

    assert "--unlock" in fresh.run("small", succeeds=False)
    execute(command, cwd=fresh.folder)
    assert_same_results(fresh, finished, at_least=20)


def test_a_step_that_is_killed_is_named(fresh):
    with fresh.frozen(fresh.command(NETWORK), at=ITS_LOG) as run:
        psutil.Process(run.pid).children(recursive=True)[-1].kill()
        os.killpg(run.pid, signal.SIGCONT)
        assert run.wait(60) != 0
    assert not (fresh.folder / NETWORK).exists()
    said = (fresh.folder / "frozen.txt").read_text()
    assert "A step was killed (SIGKILL)" in said
    assert "Error in rule read_network" in said


def test_ctrl_c_ends_with_the_command_that_goes_on(fresh):
    with fresh.frozen(fresh.netrenorm(*ANALYZE), at="logs/mine/read_network.log") as run:
        os.killpg(run.pid, signal.SIGINT)
        os.killpg(run.pid, signal.SIGCONT)
        assert run.wait(60) == 130
    said = (fresh.folder / "frozen.txt").read_text()
    assert "Traceback" not in said
    assert "Error" not in said
    opening, _, advice = said.splitlines()[-1].partition(": netrenorm ")
    assert opening.startswith("Interrupted")
    said = execute(fresh.netrenorm(*shlex.split(advice)), cwd=fresh.folder)
    assert (fresh.results / "mine/index.html").exists()
    # The answer comes before the figures are begun, and again at the end.
    early, _, late = said.partition("plot_analyses (mine)")
    answer = load_record(fresh.results / "mine/scale_invariance.json")["lines"]["exactness"]
    assert early.count(answer) == late.count(answer) == 1


def test_a_closed_pipe_stops_nothing(fresh):
    pipe = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "cwd": fresh.folder}
    with subprocess.Popen(fresh.netrenorm("run", NETWORK, "--cores", "1"), **pipe) as run:
        next(line for line in run.stdout if line.startswith(b"[1/"))
        run.stdout.close()
        assert run.wait(120) == 0
    assert (fresh.folder / NETWORK).exists()


def test_a_full_disk_is_one_message(fresh):
    require(os.geteuid() == 0 and shutil.which("unshare"), "needs root, to mount a tiny disk")
    fresh.results.mkdir()
    tiny = 'mount -t tmpfs -o size=4k none results && exec "$@"'
    command = fresh.netrenorm("run", NETWORK, "--cores", "1")
    said = execute(
        ["unshare", "--mount", "sh", "-c", tiny, "-", *command], cwd=fresh.folder, succeeds=False
    )
    assert "Traceback" not in said
    assert said.splitlines()[-1].startswith("Error (firms): The disk is full")
    assert said.count("Error") == 1
