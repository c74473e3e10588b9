"""The `netrenorm` command, which runs the installed workflow in any folder."""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

from netrenorm.cli.running import run_workflow
from netrenorm_config import ROOT

# What `init` writes, and where it stands in the workflow's source.
_STARTER_FILES = {
    "config/config.yaml": "config/config.yaml",
    "config/README.md": "config/README.md",
    "profiles/slurm/config.yaml": "workflow/profiles/slurm/config.yaml",
    "profiles/generic/config.yaml": "workflow/profiles/generic/config.yaml",
}


def workflow_folder() -> Path:
    """The folder that holds the Snakefile."""
    return ROOT / "workflow"


def init() -> None:
    for name, source in _STARTER_FILES.items():
        target = Path(name)
        if target.exists():
            print(f"Kept {name}, which is already there.")
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes((ROOT / source).read_bytes())
        except OSError as error:
            sys.exit(f"Cannot write {name}: {error.strerror}. Run this in a folder of your own.")
        print(f"Wrote {name}.")
    print("Next: netrenorm run --cores 2")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="netrenorm", description="Multiscale network renormalization."
    )
    parser.add_argument("--version", action="version", version=version("netrenorm"))
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("analyze", help="go from a network's file to the answer, in one step")
    commands.add_parser("init", help="write a config and cluster profiles into this folder")
    commands.add_parser("run", help="run the workflow with Snakemake's options, such as --cores 2")
    if sys.argv[1:2] == ["run"]:
        sys.exit(run_workflow(sys.argv[2:]))
    if sys.argv[1:2] == ["analyze"]:
        from netrenorm.cli.analyze import analyze

        sys.exit(analyze(sys.argv[2:]))
    parser.parse_args()
    init()
