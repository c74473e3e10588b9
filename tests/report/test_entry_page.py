"""An entry's page, driven in a real browser."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from report.browser import LAPTOP, PHONE, chromium, opened, point, point_at
from report.networks import staged

from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.report.page.entry import MOST_BYTES, entry_page
from netrenorm.study.views.surprises import surprises_table

pytestmark = pytest.mark.slow

ODD = "</script><img src=x onerror=a()>@x $y 東京"
COMMAND = f"netrenorm analyze '{ODD}'"
NAMES = [ODD, *(f"Firm {k}" for k in range(1, 48))]


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def write_page(folder, years, most_bytes=MOST_BYTES):
    """`years` maps a folder's name to what `staged` gives. The first is the headline."""
    for year, (network, levels, atlas) in years.items():
        home = folder / year
        home.mkdir(exist_ok=True)
        atlas.save(home / "views.npz")
        fit = {"nodes": len(network), "links": len(network.edges), "delta": 1, "notes": [ODD]}
        save_record(home / "calibration.json", fit)
        save_record(home / "provenance.json", {"sources": {}, "notes": {}})
        answer = {"verdict": "rejected", "sentences": [f"The answer for {year}.", f"`{ODD}`"]}
        answer |= {"nodes_verdict": "rejected", "levels_verdict": "confounded"}
        answer |= {"hierarchy": "random", "next_command": COMMAND, "next_in_config": "Next: set."}
        answer["lines"] = {"exactness": f"The answer for {year}.", "next": f"Next: {COMMAND}"}
        save_record(home / "scale_invariance.json", answer)
        save_table(home / "surprises.csv", surprises_table(network, levels[0]))
        numbers = {"level": range(len(levels)), "links_observed": [len(one) for one in levels]}
        numbers |= {"links_expected": 1.5, "links_low": np.nan, "links_high": np.nan}
        save_table(home / "levels.csv", pd.DataFrame(numbers))
    entry = {"name": "mine", "credit": ODD, "simulated": True, "vocabulary": "general"}
    entry |= {"headline": next(iter(years)), "figures": [], "tables": []}
    entry["networks"] = [{"folder": year, "figures": [], "tables": []} for year in years]
    text = entry_page(folder, sorted(folder.rglob("*.*")), entry, ["png"], {}, most_bytes)
    (folder / "index.html").write_text(text, "utf-8")
    return folder / "index.html"


def painted(page, box, side):
    """Which cells of a matrix are dark on the screen."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    shot = np.array(Image.open(io.BytesIO(page.locator(box).screenshot())).convert("L"))
    rows, columns = (((np.arange(side) + 0.5) / side * size).astype(int) for size in shot.shape)
    return shot[np.ix_(rows, columns)] < 128


@pytest.mark.parametrize(("screen", "directed"), [(LAPTOP, False), (PHONE, True)])
def test_the_slider_merges_nodes_and_the_pointer_names_them(browser, tmp_path, screen, directed):
    made = _, levels, atlas = staged(
        48, [12, 4], degree=1, directed=directed, names=NAMES, named=True
    )
    with opened(browser, write_page(tmp_path, {"": made}), screen) as page:
        for part in (".lines", ".facts", "#picture"):
            box = page.locator(part).bounding_box()
            assert box["y"] + box["height"] <= screen["height"], part
        assert page.inner_text("#level-name") == "Level 0: 48 nodes"
        assert point_at(page, 0)[0] == ODD
        assert "drawn at random" in page.inner_text(".facts")
        assert page.inner_text(".command") == COMMAND
        assert "Not shown either way" not in page.inner_text("body")

        page.press("#level", "ArrowRight")
        assert page.inner_text("#level-name") == "By <i>by 12: 12 blocks"
        assert page.locator("#numbers td").all_inner_texts()[1:] == ["12", "1.50", "–"]
        scene = atlas.scenes[1]
        blocks = [int(name[1:]) for name in scene.names[scene.order]]
        graph = levels[1].graph.toarray()[np.ix_(blocks, blocks)] > 0
        assert np.array_equal(painted(page, "#observed", 12), graph)
        name, _, members = point_at(page, scene.names.tolist().index("g0"))
        assert (name, members) == ("g0", f"4 members: {ODD}, Firm 12, Firm 24, Firm 36")

        cell = page.locator("#expected").bounding_box()["width"] / 12
        pair, linked, chance = point(page, "#expected", 5.5 * cell, 1.5 * cell)
        assert pair == f"g{blocks[1]} {'→' if directed else '–'} g{blocks[5]}"
        assert linked == ("Linked" if graph[1, 5] else "Not linked")
        exact = 100 * levels[1].model.probabilities()[blocks[1], blocks[5]]
        assert float(chance.split()[-1][:-1]) == pytest.approx(exact, abs=1.3)

        slider = page.locator("#level")
        end = {"x": slider.bounding_box()["width"] - 3, "y": 14}
        (slider.tap if screen is PHONE else slider.click)(position=end)
        assert slider.get_attribute("aria-valuetext") == "By <i>by 4: 4 blocks"
        page.press("#picture", "ArrowRight")
        assert "12 members" in page.inner_text("#tip")
        assert page.locator("img").count() == 0
        page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
        assert page.inner_text(".notes") == ODD
        assert "carry to every level? Not shown either way" in page.inner_text("body")


def test_another_year_changes_the_answer_and_the_map_and_keeps_the_level(browser, tmp_path):
    places = np.random.default_rng(0).uniform(-60, 60, (40, 2))
    years = {
        "2011": staged(40, [10, 5], coordinates=places),
        "2012": staged(36, [9, 3], coordinates=places[:36]),
    }
    with opened(browser, write_page(tmp_path, years)) as page:
        page.fill("#level", "1")
        page.select_option("#year", "2012")
        page.wait_for_selector("[data-shown='2012/1']")
        assert page.inner_text("#level-name") == "Level 1: 9 blocks"
        assert "The answer for 2012." in page.inner_text(".lines:visible")
        assert point_at(page, 0)[0] == years["2012"][2].scenes[1].names[0]


def test_a_page_with_no_level_small_enough_shows_the_largest_blocks(browser, tmp_path):
    file = write_page(tmp_path, {"": staged(20_000, [10_000, 5000])})
    assert file.stat().st_size < MOST_BYTES / 2
    with opened(browser, file) as page:
        assert "too large to draw: these are its 400 largest" in page.inner_text("#picture-note")
        assert point_at(page, 0)[0] == "n0"
        page.press("#level", "End")
        assert point_at(page, 0)[2].startswith("4 members: n0, n5000")


def test_levels_are_left_out_to_keep_to_the_size_and_the_page_says_so(browser, tmp_path):
    made = {"": staged(300, [250, 200, 150, 10], degree=100)}
    whole = write_page(tmp_path, made).read_bytes()
    assert write_page(tmp_path, made).read_bytes() == whole
    file = write_page(tmp_path, made, most_bytes=len(whole) - 1000)
    assert file.stat().st_size <= len(whole) - 1000
    with opened(browser, file) as page:
        assert "the slider skips 1 level." in page.inner_text("#picture-note")
        page.press("#level", "ArrowRight")
        assert page.inner_text("#level-name") == "Level 2: 200 blocks"


@pytest.mark.parametrize(("degree", "expected"), [(0.2, False), (20, True)])
def test_an_absence_is_called_expected_only_above_an_even_chance(tmp_path, degree, expected):
    made = _, levels, _ = staged(48, [4], degree=degree)
    absent = ~levels[0].graph.toarray().astype(bool) & ~np.eye(48, dtype=bool)
    assert (levels[0].model.probabilities()[absent].max() > 0.5) == expected
    text = write_page(tmp_path, {"": made}).read_text("utf-8")
    assert ("Expected, but absent" in text) == expected
    assert ("The likeliest absent links" in text) != expected
