import ast
import hashlib
import os
import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import grimp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from netrenorm_planning import LIBRARY, ROOT, SCRIPTS, fingerprints, imports
from netrenorm_planning.imports import source_files
from netrenorm_planning.rawfiles import locate
from netrenorm_planning.stamps import read_record, write_record


@pytest.fixture
def raw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("raw.csv").write_text("old")
    return Path("raw.csv")


def test_an_untouched_file_is_not_read_again(raw, monkeypatch):
    monkeypatch.setattr(fingerprints, "_SETTLING_SECONDS", -1)
    first = fingerprints.file_checksum(raw)
    monkeypatch.delattr(hashlib, "file_digest")
    assert fingerprints.file_checksum(raw) == first == hashlib.sha256(b"old").hexdigest()


def test_new_content_of_the_same_size_and_date_is_seen(raw):
    fingerprints.file_checksum(raw)
    before = raw.stat()
    raw.write_text("new")
    os.utime(raw, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert fingerprints.file_checksum(raw) == hashlib.sha256(b"new").hexdigest()


def test_another_year_in_a_baci_folder_leaves_this_one_s_checksum(tmp_path, raw):
    (folder := tmp_path / "baci").mkdir()
    (folder / "BACI_HS92_Y2011_V1.csv").write_text("a")
    file = locate("trade", str(folder), None, 2011)
    before = file.describe()
    (folder / "BACI_HS92_Y2012_V1.csv").write_text("b")
    assert file.describe() == before
    (folder / "country_codes_V1.csv").write_text("c")
    assert file.describe() != before


def test_an_address_stays_under_resources_and_its_password_stays_out_of_the_results(raw):
    file = locate("gdp", "https://me:secret@example.org/../../gdp.csv", None)
    assert Path("resources").resolve() in file.path.resolve().parents
    assert "secret" not in f"{file.path} {file.describe()}"


def test_no_import_escapes_the_search_for_a_script_s_modules():
    """It follows only absolute imports of modules, so the source may use no others."""
    for file in [*LIBRARY.rglob("*.py"), *SCRIPTS.rglob("*.py")]:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and file != LIBRARY / "__init__.py":
                assert node.level == 0, file
                if node.module.partition(".")[0] == "netrenorm":
                    home = LIBRARY.joinpath(*node.module.split(".")[1:])
                    modules = [home / name.name for name in node.names] if home.is_dir() else [home]
                    assert all(module.with_suffix(".py").exists() for module in modules), file


def test_the_search_finds_the_modules_that_grimp_does():
    graph = grimp.build_graph("netrenorm", cache_dir=None)

    def path(module):
        return LIBRARY.joinpath(*module.split(".")[1:]).with_suffix(".py")

    modules = {path(name): name for name in graph.modules if path(name).exists()}
    for script in SCRIPTS.glob("*/*.py"):
        found = source_files(f"{script.parent.name}/{script.stem}") & modules.keys()
        behind = {
            path(name) for file in found for name in graph.find_upstream_modules(modules[file])
        }
        assert found, script
        assert behind <= found, script


def test_a_module_s_lazy_imports_templates_and_scripts_count_as_its_code(tmp_path, monkeypatch):
    counted = {
        "scripts/write.py": "from netrenorm.page import text",
        "library/page/text.py": "def f():\n    from netrenorm.late import (\n        g,\n    )",
        "library/late.py": "",
        "library/page/text.html": "",
        "library/page/slider.js": "",
        "library/page/templates/parts/head.html": "",
    }
    others = [
        "page/__init__.py",
        "page/other.py",
        "page/other.css",
        "page/sub/__init__.py",
        "page/sub/table.csv",
    ]
    for name, text in (counted | {f"library/{name}": "" for name in others}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(imports, "LIBRARY", tmp_path / "library")
    monkeypatch.setattr(imports, "SCRIPTS", tmp_path / "scripts")
    assert source_files("write") == {tmp_path / name for name in counted}


def test_only_plotting_scripts_depend_on_plotting_code():
    for script in SCRIPTS.glob("*/*.py"):
        plots = LIBRARY / "report/figures/style.mplstyle" in source_files(
            f"{script.parent.name}/{script.stem}"
        )
        assert plots == script.stem.startswith("plot_"), script


@given(st.integers(1, 400_000), st.data())
def test_a_record_holds_only_for_the_bytes_that_it_was_written_for(tmp_path_factory, size, data):
    with chdir(tmp_path_factory.mktemp("project")):
        Path("results").mkdir()
        (file := Path("results/table.csv")).write_bytes(content := bytes(size))
        write_record(file, {"stamp": "made"})
        assert read_record(file)["stamp"] == "made"
        cut = content[: data.draw(st.integers(0, size - 1))]
        for other in (cut, b"x" + content[1:], content[:-1] + b"x"):
            file.write_bytes(other)
            assert read_record(file) == {}


def test_the_next_run_waits_for_a_step_that_outlived_the_last(raw):
    """As on a cluster, where a step does not end with the Snakemake that submitted it."""
    env = os.environ | {"PYTHONPATH": str(ROOT / "workflow")}

    def start(call):
        code = f"from netrenorm_planning.locking import *; {call}; print('in', flush=True); input()"
        pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE) | {"stderr": subprocess.STDOUT}
        return subprocess.Popen([sys.executable, "-c", code], env=env, text=True, **pipes)

    with start("join_run()") as step:
        assert step.stdout.readline() == "in\n"
        with start("take_folder(print)") as run:
            first = run.stdout.readline()
            step.kill()
            assert first.startswith("Waiting for a step")
            assert run.stdout.readline() == "in\n"
