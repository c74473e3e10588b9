"""The pages of a whole run, in a real browser, and Snakemake's own report."""

import posixpath
import zipfile
from html.parser import HTMLParser
from urllib.parse import unquote

from report.browser import LAPTOP, PHONE, chromium, opened, point_at
from runs.project import ODD_NAME

from netrenorm.records.csv_files import load_table


class Addresses(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.found = []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.found += [value for name, value in attributes if name in ("href", "src")]


def test_every_link_leads_to_a_result_and_every_figure_is_linked(finished):
    made, files = set(finished.checksums()), set()
    pages = {name for name in made if name.endswith("index.html")}
    for page in pages:
        found = Addresses((finished.results / page).read_text("utf-8")).found
        linked = (unquote(to) for to in found if not to.startswith(("data:", "#")))
        files |= {posixpath.join(posixpath.dirname(page), to) for to in linked}
    assert files <= made
    assert {name for name in made if name.endswith(".png")} <= files
    assert pages - files == {"index.html"}


def test_a_browser_draws_every_figure_and_shows_users_text_as_text(done):
    figures = list(done.results.rglob("*.png"))
    for figure in figures:
        figure.unlink()
    drawn, texts = set(), {}
    with chromium() as browser:
        for file in done.results.rglob("index.html"):
            with opened(browser, file, PHONE if file.parent.name == "firms" else LAPTOP) as page:
                page.evaluate("document.querySelectorAll('.fold').forEach(one => one.open = true)")
                assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
                shown = page.locator("figure:has(img) a").evaluate_all(
                    "all => all.map(a => a.href)"
                )
                drawn |= set(shown)
                assert not any("$" in text for text in page.locator("b").all_text_contents())
                texts[file.parent.name] = page.inner_text("body")
                if file.parent.name in ("firms", "towns"):
                    page.press("#level", "End")
                    assert "members: " in point_at(page, 0)[2]
    # The paper has no figure of the degree's exponent, so the front page only links to it.
    assert drawn == {f.as_uri() for f in figures if f.stem != "degree_exponent"}
    assert ODD_NAME in texts["results"]
    assert ODD_NAME in texts["small"]
    assert "Reconstructed, not observed" in texts["towns"]
    assert "The 20 likeliest links" in texts["towns"]
    assert all(ask in texts["firms"] for ask in ("How good?", "Does it carry?", "What next?"))


def test_the_front_page_has_the_paper_s_figures_in_order_and_opens_into_its_claims(finished):
    with chromium() as browser, opened(browser, finished.results / "index.html", PHONE) as page:
        titles = page.locator("figcaption b").all_inner_texts()
        assert [title.split()[1].rstrip(".") for title in titles] == [str(k) for k in range(1, 12)]
        assert titles[9] == "Figure 10 (small, 2011). Dendrogram."
        assert titles[4] == "Figure 5. Fitness distribution (simulated)."
        assert page.locator(".card").count() == 4
        rows = page.locator("#claims + details td:first-child:visible")
        assert rows.count() == 0
        page.click("#claims + details summary")
        assert rows.count() == len(load_table(finished.results / "claims.csv"))


def test_the_report_holds_every_figure_and_the_claims(done):
    done.run("--report", "report.zip", cores=None)
    with zipfile.ZipFile(done.folder / "report.zip") as report:
        names = [name.rpartition("/")[2] for name in report.namelist() if "/raw/" in name]
        page = report.read("report/report.html").decode()
    figures = [figure.name for figure in done.results.rglob("*.png")]
    assert sorted(name for name in names if name.endswith(".png")) == sorted(figures)
    assert "claims.csv" in names
    for words in ("Annealed model", "small/2011", "the model describes gives a flat row"):
        assert words in page
