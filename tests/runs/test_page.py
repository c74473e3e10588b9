"""The page, in a real browser, and Snakemake's own report."""

import os
import shutil
import zipfile
from html.parser import HTMLParser
from urllib.parse import unquote

from runs.project import ODD_NAME, execute, require

QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
# The page's own policy allows no script, so one that frames it measures the pictures.
FRAME = """<iframe src="results/index.html" onload="
    const page = this.contentDocument, widths = [...page.images].map(image => image.naturalWidth);
    document.body.textContent = `drawn ${widths.filter(Boolean).length} of ${widths.length}; `
        + `bold ${[...page.querySelectorAll('b')].some(b => b.textContent.includes('$'))}; `
        + `first ${page.querySelector('h2').id}; ${page.body.innerText}`"></iframe>"""


class Addresses(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found += [value for name, value in attributes if name in ("href", "src")]


def test_every_link_leads_to_a_result_and_every_figure_is_linked(finished):
    page = (finished.results / "index.html").read_text()
    files = {unquote(to) for to in Addresses(page).found if not to.startswith(("data:", "#"))}
    made = set(finished.checksums())
    assert files <= made
    assert {name for name in made if name.endswith(".png")} <= files


def test_a_browser_draws_every_figure_and_shows_users_text_as_text(done, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    require(browser, "needs Chromium")
    figures = list(done.results.rglob("*.png"))
    for figure in figures:
        figure.unlink()
    (done.folder / "frame.html").write_text(FRAME)
    options = ["--headless", "--no-first-run", "--allow-file-access-from-files", "--dump-dom"]
    options += [f"--user-data-dir={tmp_path / 'profile'}", *(f"--disable-{one}" for one in QUIET)]
    options += ["--no-sandbox"] * (os.geteuid() == 0)
    shown = execute([browser, *options, (done.folder / "frame.html").as_uri()])

    assert f"drawn {len(figures)} of {len(figures)}; bold false; first claims;" in shown
    assert ODD_NAME.replace("<", "&lt;").replace(">", "&gt;") in shown


def test_the_report_holds_every_figure_and_the_claims(done):
    done.run("--report", "report.zip", cores=None)
    with zipfile.ZipFile(done.folder / "report.zip") as report:
        names = [name.rpartition("/")[2] for name in report.namelist() if "/raw/" in name]
        page = report.read("report/report.html").decode()
    figures = [figure.name for figure in done.results.rglob("*.png")]
    assert sorted(name for name in names if name.endswith(".png")) == sorted(figures)
    assert "claims.csv" in names
    for words in ("Annealed model", "small/2011", "A scale-invariant network gives a flat row"):
        assert words in page
