"""Chromium on a page's file, which may log no error and ask the network for nothing."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright
from runs.project import require

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program, "needs Chromium")
    with sync_playwright() as playwright:
        flags = [f"--disable-{one}" for one in QUIET]
        yield playwright.chromium.launch(executable_path=program, args=flags)


@contextmanager
def opened(browser, file, screen=LAPTOP):
    complaints, requests = [], []
    with browser.new_context(viewport=screen, has_touch=screen is PHONE, offline=True) as context:
        page = context.new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and complaints.append(m.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri())
        if page.locator("#explorer").count():
            page.wait_for_selector("[data-shown]")
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
    assert not complaints, complaints
    assert all(address.startswith(("file:", "data:")) for address in requests)


def point_at(page, block):
    """Hover over a block, or tap it on a phone, and give the lines that appear."""
    x, y = page.evaluate(
        "k => explorer.picture.pixel(explorer.scene.x[k], explorer.scene.y[k])", block
    )
    return point(page, "#picture", x, y)


def point(page, box, x, y):
    target = page.locator(box)
    (target.tap if page.viewport_size == PHONE else target.hover)(position={"x": x, "y": y})
    return page.locator("#tip:visible div").all_inner_texts()
