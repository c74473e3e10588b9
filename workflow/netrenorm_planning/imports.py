"""Which of the library's files a script depends on. Snakemake cannot see this by itself."""

import ast
import hashlib
import re
from functools import cache
from pathlib import Path

from netrenorm_planning import SCRIPTS

from netrenorm_config import LIBRARY

# Parsing only the import statements keeps a run that has nothing to do quick.
_IMPORT = re.compile(
    r"^[ \t]*((?:from netrenorm\b[\w.]* import (?:\([^)]*\)|.*))|(?:import netrenorm.*))", re.M
)


@cache
def code_checksum(rule: str) -> str:
    """A checksum of the rule's script and of each library file that it imports, at any depth."""
    return hashlib.sha256(b"".join(sorted(map(_checksum, source_files(rule))))).hexdigest()


@cache
def _checksum(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


def source_files(rule: str) -> set[Path]:
    """The script, its library modules, and their data files."""
    found: set[Path] = set()
    pending = list(SCRIPTS.glob(f"*/{rule}.py"))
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
    files = [module.with_suffix(".py") for module in modules]
    return [*filter(Path.exists, files), *_data_files(file.parent).get(file, [])]


@cache
def _data_files(package: Path) -> dict[Path, list[Path]]:
    """Each module's templates, styles and tables, which lie in its package or in a plain subfolder.

    A file belongs to the module that shares its stem or, if there is none, to all in the package.
    """
    if package.is_relative_to(SCRIPTS):
        return {}
    data = [
        file
        for entry in package.glob("[!._]*")
        if entry.suffix != ".py" and not (entry / "__init__.py").exists()
        for file in (entry, *entry.rglob("[!.]*"))
        if file.is_file() and file.parent.name != "__pycache__"
    ]
    return {
        module: [
            file
            for file in data
            if file.with_suffix(".py") == module or not file.with_suffix(".py").exists()
        ]
        for module in package.glob("*.py")
    }
