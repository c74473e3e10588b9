import ast
import hashlib
import os
from pathlib import Path

import pytest
from netrenorm_planning import LIBRARY, SCRIPTS, fingerprints
from netrenorm_planning.imports import source_files
from netrenorm_planning.jobs import needs
from netrenorm_planning.rawfiles import locate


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
                if node.module.startswith("netrenorm"):
                    home = LIBRARY.joinpath(*node.module.split(".")[1:])
                    modules = [home / name.name for name in node.names] if home.is_dir() else [home]
                    assert all(module.with_suffix(".py").exists() for module in modules), file


def test_only_plotting_scripts_depend_on_plotting_code():
    for script in SCRIPTS.glob("*/*.py"):
        plots = LIBRARY / "report/figures/style.mplstyle" in source_files(
            f"{script.parent.name}/{script.stem}"
        )
        assert plots == script.stem.startswith("plot_"), script


def test_resources_double_on_each_retry():
    memory = needs(mb=lambda wildcards: 300)["mem_mb"]
    assert [memory(None, attempt) for attempt in (1, 2, 3)] == [300, 600, 1200]
