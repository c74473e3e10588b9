"""./run where the lock cannot be installed, with a stand-in for Python and pip."""

import shutil
import subprocess
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[1]
STAND_IN = """#!/usr/bin/env bash
case "$*" in
    "-m venv"*) mkdir -p "$4/bin" && cp "$0" "$4/bin/python" ;;
    *--require-hashes*) echo "$LOCKED"; [ -z "$LOCKED" ] ;;
    *"[dev,cluster]") echo "$NEWEST"; [ -z "$NEWEST" ] ;;
esac
"""
NO_WHEEL = "ERROR: No matching distribution found for llvmlite==0.50.0"


@pytest.mark.parametrize(
    ("locked", "newest", "runs", "message"),
    [
        ("", "", True, "Building"),
        (NO_WHEEL, "", True, "not the locked versions"),
        (NO_WHEEL, NO_WHEEL, False, "lists the supported systems"),
        ("ERROR: THESE PACKAGES DO NOT MATCH THE HASHES", "", False, "DO NOT MATCH"),
    ],
)
def test_it_falls_back_only_for_want_of_wheels(locked, newest, runs, message, tmp_path):
    shutil.copy(REPOSITORY / "run", tmp_path)
    (tmp_path / "requirements.lock").touch()
    (python := tmp_path / "python").write_text(STAND_IN)
    python.chmod(0o755)
    env = {"PATH": "/usr/bin:/bin", "PYTHON": str(python), "LOCKED": locked, "NEWEST": newest}
    done = subprocess.run(
        [tmp_path / "run", "echo", "ran"], env=env, capture_output=True, text=True
    )
    assert (done.stdout == "ran\n") == runs == (tmp_path / ".venv/.locked").exists()
    assert message in done.stderr
    assert ("not the locked" in done.stderr) == (runs and bool(locked))


def test_a_clone_made_on_windows_keeps_its_line_ends(tmp_path):
    (source := tmp_path / "source").mkdir()
    for name in ("run", ".gitattributes"):
        shutil.copy(REPOSITORY / name, source)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        subprocess.run([*git, *step], cwd=source, check=True, capture_output=True)
    clone = [*git, "clone", "--config", "core.autocrlf=true", source, tmp_path / "clone"]
    subprocess.run(clone, check=True, capture_output=True)
    assert (tmp_path / "clone/run").read_bytes() == (REPOSITORY / "run").read_bytes()
