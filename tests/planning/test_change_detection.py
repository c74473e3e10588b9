import ast
import hashlib
import os
import re
from contextlib import chdir
from pathlib import Path

from netrenorm_planning import SCRIPTS, imports
from netrenorm_planning.imports import source_files
from netrenorm_planning.job_records import read_record, write_record
from netrenorm_planning.marks import mark_outdated

import grimp
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm_config import LIBRARY, ROOT, fingerprints
from netrenorm_config.rawfiles import locate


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
    before = fingerprints.raw_checksum(folder, 2011)
    (folder / "BACI_HS92_Y2012_V1.csv").write_text("b")
    assert fingerprints.raw_checksum(folder, 2011) == before
    (folder / "country_codes_V1.csv").write_text("c")
    assert fingerprints.raw_checksum(folder, 2011) != before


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
        found = source_files(script.stem) & modules.keys()
        behind = {
            path(name) for file in found for name in graph.find_upstream_modules(modules[file])
        }
        assert found, script
        assert behind <= found, script


def test_a_module_s_lazy_imports_templates_and_scripts_count_as_its_code(tmp_path, monkeypatch):
    counted = {
        "scripts/report/write.py": "from netrenorm.page import text",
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
        plots = LIBRARY / "report/figures/style.mplstyle" in source_files(script.stem)
        assert plots == script.stem.startswith("plot_"), script


@given(st.integers(1, 400_000), st.data())
def test_a_record_holds_only_for_the_bytes_that_it_was_written_for(tmp_path_factory, size, data):
    with chdir(tmp_path_factory.mktemp("project")):
        Path("results").mkdir()
        (file := Path("results/table.csv")).write_bytes(content := bytes(size))
        write_record(file, {"rule": "any", "stamp": "made"})
        assert read_record(file)["stamp"] == "made"
        cut = content[: data.draw(st.integers(0, size - 1))]
        for other in (cut, b"x" + content[1:], content[:-1] + b"x"):
            file.write_bytes(other)
            assert read_record(file) == {}


def test_a_mark_can_be_taken_back_and_voids_no_record(raw):
    Path("results").mkdir()
    files = {"results/index.html": b"<body id=x>Hi", "results/claims.csv": b'a,b\n"1\n2",3\n'}
    for name, content in files.items():
        Path(name).write_bytes(content)
        write_record(Path(name), {"rule": "any"})
    for _ in range(2):
        mark_outdated(set(files), set(files))
    assert Path("results/index.html").read_text().count("is out of date") == 1
    assert Path("results/claims.csv").read_text() == 'a,b,out_of_date\n"1\n2",3,yes: run again\n'
    assert all(map(read_record, files))
    mark_outdated(set(files), set())
    assert {name: Path(name).read_bytes() for name in files} == files
    assert not Path("results/OUTDATED.txt").exists()


def test_the_command_s_front_page_is_marked_once_an_entry_s_page_is_newer(raw):
    (page := Path("results/a/index.html")).parent.mkdir(parents=True)
    page.write_text("<body>")
    (front := Path("results/entries.html")).write_text("<body>")
    for offset in (-5, 5):
        os.utime(page, (0, front.stat().st_mtime + offset))
        mark_outdated({str(page)}, set())
        assert ("is out of date" in front.read_text()) == (offset > 0)


def test_each_rule_has_its_own_ticket_and_script():
    """A ticket finds the rule's params and code by the name that it is given."""
    text = "".join(file.read_text() for file in ROOT.glob("workflow/rules/**/*.smk"))
    rules = re.findall(r"^rule (\w+):\n((?:    .*\n)+)", text, re.M)
    scripted = {name: body for name, body in rules if "output:" in body}
    assert sorted(scripted) == sorted(script.stem for script in SCRIPTS.glob("*/*.py"))
    for name, body in scripted.items():
        assert body.endswith(f'/{name}.py"\n'), name
        assert f'ticket=ticket("{name}")' in body or name == "download"


def test_the_workflow_reads_only_snakemake_s_settings():
    files = [*ROOT.glob("workflow/**/*.smk"), *ROOT.glob("workflow/**/*.py")]
    used = {name for file in files for name in re.findall(r"workflow\.([a-z_]+)", file.read_text())}
    others = {name for name in used if not name.endswith("_settings")}
    assert others == {"configfiles", "current_basedir", "is_main_process"}
