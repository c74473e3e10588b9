"""The `netrenorm` command, which runs the installed workflow in any folder."""

import argparse
import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

# What `init` writes, and where it stands in the workflow's source.
_STARTER_FILES = {
    "config/config.yaml": "config/config.yaml",
    "config/README.md": "config/README.md",
    "profiles/slurm/config.yaml": "workflow/profiles/slurm/config.yaml",
    "profiles/generic/config.yaml": "workflow/profiles/generic/config.yaml",
}


def workflow_folder() -> Path:
    """The folder that holds the Snakefile: inside the package, or beside src/ in a checkout."""
    package = Path(__file__).resolve().parent
    root = package / "_workflow"
    return (root if root.is_dir() else package.parents[1]) / "workflow"


def init() -> None:
    for name, source in _STARTER_FILES.items():
        target = Path(name)
        if target.exists():
            print(f"Kept {name}, which is already there.")
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes((workflow_folder().parent / source).read_bytes())
        except OSError as error:
            sys.exit(f"Cannot write {name}: {error.strerror}. Run this in a folder of your own.")
        print(f"Wrote {name}.")
    print("Next: netrenorm run --cores 2")


def run(options: list[str]) -> NoReturn:
    """Become Snakemake, so that signals and the exit status are its own."""
    snakemake = [sys.executable, "-P", "-m", "snakemake"]
    command = [*snakemake, "--snakefile", str(workflow_folder() / "Snakefile"), *options]
    os.execve(sys.executable, command, os.environ | {"NETRENORM_COMMAND": "netrenorm run"})


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="netrenorm", description="Multiscale network renormalization."
    )
    parser.add_argument("--version", action="version", version=version("netrenorm"))
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help="write a config and cluster profiles into this folder")
    commands.add_parser("run", help="run the workflow with Snakemake's options, such as --cores 2")
    if sys.argv[1:2] == ["run"]:
        run(sys.argv[2:])
    parser.parse_args()
    init()
