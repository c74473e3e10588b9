"""Run a command beside a real Slurm of one node, as root:

    unshare --net --mount python one_node_slurm.py FOLDER COMMAND...

The namespaces keep the daemons on a private loopback, and their configuration private too.
FOLDER receives their files, and jobs.txt, with a line for each job that ended.
"""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path


def settings(folder):
    host = socket.gethostname().partition(".")[0]
    return {
        "ClusterName": "netrenorm",
        "SlurmUser": "root",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={folder}/munge.socket",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder,
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "JobCompType": "jobcomp/filetxt",
        "JobCompLoc": folder / "jobs.txt",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core_Memory",
        "SlurmdParameters": "config_overrides",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "all Nodes=ALL Default=YES State=UP",
    }


def wait_for(ready):
    deadline = time.monotonic() + 90
    while not ready():
        if time.monotonic() > deadline:
            sys.exit("Slurm did not come up. Its logs are beside slurm.conf.")
        time.sleep(0.2)


def main(folder, command):
    (folder / "slurm.conf").write_text("".join(f"{k}={v}\n" for k, v in settings(folder).items()))
    for step in (
        ["ip", "link", "set", "lo", "up"],
        # Slurm's name look-ups need an address besides 127.0.0.1.
        ["ip", "address", "add", "127.0.0.2/8", "dev", "lo"],
        # A job's own srun looks only there.
        ["mount", "--bind", folder, "/etc/slurm"],
        ["mungekey", "--create", f"--keyfile={folder}/munge.key"],
    ):
        subprocess.run(step, check=True)

    with ExitStack() as daemons:

        def start(*words):
            log = daemons.enter_context((folder / f"{words[0]}.log").open("w"))
            daemon = daemons.enter_context(subprocess.Popen(words, stdout=log, stderr=log))
            daemons.callback(daemon.terminate)

        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "--foreground", *(f"--{k}={folder}/munge.{v}" for k, v in files.items()))
        wait_for((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for(lambda: subprocess.getoutput("sinfo --noheader --format %T") == "idle")
        daemons.callback(subprocess.run, ["scancel", "--user", "root"])
        return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
