"""One run at a time in a folder, and a killed one harms nothing."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from runs.project import assert_same_results

from netrenorm.records.network import Network

NETWORK, ITS_LOG = "results/firms/network.npz", "logs/firms/read_network.log"
NO_LOCKS = """import errno, fcntl
def flock(*arguments):
    raise OSError(errno.ENOLCK, "No locks available")
fcntl.flock = flock
"""


def test_a_killed_run_on_one_core_is_finished_with_the_same_bytes(fresh, finished):
    # With fewer data sets than the finished project, which must change no number either.
    fresh.config |= {"networks": {}}
    with fresh.frozen("small", at="logs/small/2011/sample_ensemble_0.log"):
        assert "Another run is at work" in fresh.run("small", succeeds=False)
    (fresh.results / "small/2011/ensemble").mkdir(exist_ok=True)
    (fresh.results / "small/2011/ensemble/chunk_0.npz").write_bytes(b"half a file")

    fresh.run("small", "annealed", cores=1)
    assert_same_results(fresh, finished, at_least=50)


def processes(run):
    """Of a run that is frozen in its one step: the step's command, the server, and its fork."""
    command, server = sorted(
        psutil.Process(run.pid).children(), key=lambda one: one.children() != []
    )
    [fork] = server.children()
    return command, server, fork


def assert_ends(process):
    deadline = time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while process.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline, "the step lives on"
            time.sleep(0.01)


@pytest.mark.parametrize("victim", [0, 1, 2], ids=["command", "server", "fork"])
def test_a_step_fails_whichever_of_its_processes_is_killed(fresh, victim):
    with fresh.frozen(NETWORK, at=ITS_LOG) as run:
        found = processes(run)
        found[victim].kill()
        assert_ends(found[victim])
        os.killpg(run.pid, signal.SIGCONT)
        assert run.wait(60) != 0
    assert not (fresh.folder / NETWORK).exists()
    last_line = (fresh.folder / "frozen.txt").read_text().splitlines()[-1]
    assert ("inputs/read_network was killed" in last_line) == (victim > 0)


def test_steps_run_by_themselves_with_the_same_bytes_where_none_can_fork(fresh, finished, tmp_path):
    (too_long := tmp_path / ("x" * 120)).mkdir()
    fresh.run("results/firms/rivals.csv", "results/firms/blocks.csv", env={"TMPDIR": str(too_long)})
    assert_same_results(fresh, finished, at_least=8)
    assert not list(too_long.glob("netrenorm*"))


def test_a_step_ends_with_a_snakemake_that_is_killed_alone(fresh):
    with fresh.frozen(NETWORK, at=ITS_LOG) as run:
        command, server, fork = processes(run)
        run.kill()
        server.resume()
        for process in (command, server, fork):
            assert_ends(process)
    (fresh.folder / "raw data/edges.csv").write_text("source,target\nn1,n2\nn2,n3\n")
    fresh.run(NETWORK)
    assert len(Network.load(fresh.folder / NETWORK).edges) == 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "terminated"])
def test_an_interrupted_run_keeps_the_old_results_and_leaves_no_socket(done, stop):
    before = done.checksums()
    (done.folder / ITS_LOG).unlink()
    with done.frozen(NETWORK, "--force", at=ITS_LOG) as run:
        socket = Path(processes(run)[0].environ()["NETRENORM_FORKS"])
        assert socket.exists()
        (done.folder / NETWORK).write_bytes(b"half a file")
        os.killpg(run.pid, stop)
        os.killpg(run.pid, signal.SIGCONT)
        assert run.wait(60) != 0
    assert done.checksums() == before
    assert not socket.parent.exists()


def test_without_file_locks_a_killed_run_is_cleared_by_unlock(fresh, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(NO_LOCKS)
    env = {"PYTHONPATH": str(tmp_path)}
    with fresh.frozen(NETWORK, at=ITS_LOG, env=env):
        pass
    assert "--unlock" in fresh.run(NETWORK, env=env, succeeds=False)
    fresh.run("--unlock", env=env)
    assert "\nrule read_network:" in fresh.run(NETWORK, "--verbose", env=env).replace("local", "")
    assert (fresh.folder / NETWORK).exists()
