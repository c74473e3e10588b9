"""The advice of a real run, pasted into a shell."""

import shlex
import sys

from runs.project import REPOSITORY, execute

from netrenorm.records.json_files import load_record

PROGRAM = shlex.join([sys.executable, "-c", "from netrenorm.cli import main; main()"])
QUICK = "samples: 1\ndraws: 19\nreconstructions: 1\nfigures: {formats: [pdf]}\n"


def test_the_advised_command_runs_and_ends_the_advice(tmp_path, reference_data):
    def paste(command):
        script = f'netrenorm() {{ {PROGRAM} "$@"; }}; {command}'
        return execute(["bash", "-c", script], cwd=tmp_path)

    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(QUICK)
    (tmp_path / "my $teams.gml").symlink_to(reference_data / "networks/as_served/football.gml")
    said = paste("netrenorm analyze 'my $teams.gml' --groups value --name teams")
    [advice] = (line for line in said.splitlines() if line.startswith("  Next"))
    command = advice.partition(": ")[2]
    assert command == load_record(tmp_path / "results/teams/scale_invariance.json")["next_command"]

    assert "  Next: nothing" in paste(command)
    front = (tmp_path / "results/index.html").read_text("utf-8")
    assert front.count('href="teams') == 4
    assert "Left out" not in front

    snakefile = shlex.quote(str(REPOSITORY / "workflow/Snakefile"))
    plain = paste(f"{shlex.quote(sys.executable)} -m snakemake -s {snakefile} teams --cores 1")
    assert "Nothing to be done" in plain
    assert "points: set `mixing: " in plain
    assert "netrenorm analyze" not in plain
