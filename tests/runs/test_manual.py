"""What the manual says and shows is what the product does."""

import doctest
import re
import shlex
import shutil
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest
from runs.project import REPOSITORY, Project, execute

DOCS = REPOSITORY / "docs"


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """An empty folder in which the manual's relative paths work."""
    (tmp_path / "docs").symlink_to(DOCS)
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path)


def assert_examples_run(page):
    options = {"encoding": "utf-8", "optionflags": doctest.NORMALIZE_WHITESPACE}
    failed, attempted = doctest.testfile(str(DOCS / page), module_relative=False, **options)
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", ["library.md", "annealed.md"])
def test_the_examples_run(page):
    assert_examples_run(page)


def test_the_tutorial_goes_from_two_files_to_its_answer(checkout):
    page = (DOCS / "tutorial.md").read_text()
    for file in (DOCS / "tutorial").glob("*.csv"):
        shutil.copy(file, checkout.folder)
    netrenorm = [sys.executable, "-c", "from netrenorm.cli import main; main()"]
    analyze, run = (
        shlex.split(line) for line in re.findall(r"^    netrenorm (.*)", page, re.M)[:2]
    )

    said = execute([*netrenorm, *analyze, "--cores", "2"], cwd=checkout.folder)
    for line in re.search(r"```text\n(.*?)```", page, re.S)[1].splitlines():
        assert said.index(line) < said.index("calibrate")
    assert said.splitlines()[-1] == f"Open {checkout.folder}/results/firms/index.html"
    assert re.findall(r"```text\n(.*?)```", page, re.S)[1] in said
    assert 'href="firms/index.html"' in (checkout.results / "index.html").read_text("utf-8")
    assert_examples_run("tutorial.md")
    assert all((checkout.folder / path).exists() for path in re.findall(r"`(results/f.*?)`", page))

    config = re.search(r"```yaml\n(.*?)```", page, re.S)[1]
    assert (checkout.folder / "config/config.yaml").read_text().endswith(config)
    assert (DOCS / "tutorial/config.yaml").read_text().replace("docs/tutorial/", "") == config
    before = checkout.checksums()
    assert "Nothing to be done" in execute([*netrenorm, *run], cwd=checkout.folder)
    assert checkout.checksums() == before


def test_the_rule_graph_is_current(checkout):
    config = "--configfile", "docs/tutorial/config.yaml"
    dot = checkout.run("default", "paper", *config, "--rulegraph")
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    graph = nx.DiGraph((rules[a], rules[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot))

    parts = ElementTree.parse(DOCS / "rulegraph.svg").findall(".//{*}g/{*}g")
    labels = {part.findtext("{*}title"): part.findtext("{*}text") for part in parts}
    drawn = {tuple(map(labels.get, title.split("->"))) for title in labels if "->" in title}
    assert drawn == set(nx.transitive_reduction(graph).edges)


def test_every_link_between_pages_leads_somewhere():
    pages = [
        *DOCS.rglob("*.md"),
        *(REPOSITORY / to / "README.md" for to in (".", "config", "results")),
    ]
    for page in pages:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
            assert (page.parent / file).exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / file).read_text(), re.M)
                assert anchor in [
                    re.sub(r"[^\w-]", "", "-".join(h.lower().split())) for h in headings
                ]
