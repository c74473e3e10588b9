"""Which of the library's files a script depends on. Snakemake cannot see this by itself."""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

from netrenorm_planning import LIBRARY, SCRIPTS

# Parsing only the import statements keeps a run that has nothing to do quick.
_IMPORT = re.compile(
    r"^[ \t]*((?:from netrenorm[\w.]* import (?:\([^)]*\)|.*))|(?:import netrenorm.*))", re.M
)


@cache
def code_checksum(script: str) -> str:
    """A checksum of the script and of each library file that it imports, at any depth."""
    digest = hashlib.sha256()
    for content in sorted(file.read_bytes() for file in source_files(script)):
        digest.update(content)
    return digest.hexdigest()[:16]


def source_files(script: str) -> set[Path]:
    """The script, its library modules, and their data files, which share a module's stem."""
    found: set[Path] = set()
    pending = [SCRIPTS / f"{script}.py"]
    while pending:
        file = pending.pop()
        if file not in found:
            found.add(file)
            pending.extend(_direct_dependencies(file))
    return found


@cache
def _direct_dependencies(file: Path) -> list[Path]:
    if file.suffix != ".py":
        return []
    names: list[str] = []
    for statement in _IMPORT.findall(file.read_text(encoding="utf-8")):
        node = ast.parse(statement).body[0]
        if isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    # A package's __init__.py holds no code, so only modules count.
    modules = [LIBRARY.joinpath(*name.split(".")[1:]) for name in names if "." in name]
    return [file for module in modules for file in module.parent.glob(f"{module.name}.*")]
