# Where the planner, the scripts and the library are.
# Of a module in a git repository Snakemake fetches only the rules, so the rest is unpacked here.

import io
import sys
import tarfile
import tempfile
from pathlib import Path

from snakemake.sourcecache import HostingProviderFile, LocalGitFile, LocalSourceFile


def source_folder(source):
    """The folder workflow/ on this machine, for Snakemake's description of where it is."""
    if isinstance(source, LocalSourceFile):
        return Path(source.path).resolve()
    if isinstance(source, HostingProviderFile):
        return unpacked(source.hosted_repo.repo.commit(source.ref)) / source.path
    if isinstance(source, LocalGitFile):
        import git

        return unpacked(git.Repo(source.repo_path).commit(source.ref)) / source.path
    try:
        from netrenorm.cli import workflow_folder
    except ImportError:
        sys.exit("Name netrenorm's Snakefile with github(), gitlab() or gitfile(), or install it.")
    return workflow_folder()


def unpacked(commit):
    folder = Path(".snakemake/netrenorm/source", commit.hexsha).resolve()
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        commit.repo.archive(packed := io.BytesIO(), commit.hexsha)
        packed.seek(0)
        with tarfile.open(fileobj=packed) as archive:
            archive.extractall(draft := tempfile.mkdtemp(dir=folder.parent), filter="data")
        Path(draft).rename(folder)
    return folder


WORKFLOW = source_folder(workflow.current_basedir.join("../.."))
sys.path.insert(0, str(WORKFLOW))
