"""Open a report in a real browser."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SCENE_ITEMS = """(role) => [...document.querySelectorAll('.figure')].map((figure) => {
  const found = [];
  const visit = (mark) => mark.items.forEach((item) => {
    if (mark.marktype === 'group') item.items.forEach(visit);
    else if (mark.role === role) found.push(item);
  });
  if (figure.view) visit(figure.view.scenegraph().root);
  if (role !== 'mark') return found.map((item) => String(item.text).trim());
  return found.filter((item) => Number.isFinite(item.x) && Number.isFinite(item.y)).length;
})"""


def texts(page, role):
    """For each figure, the texts of one Vega role, such as "axis-label" or "legend-label"."""
    return page.evaluate(_SCENE_ITEMS, role)


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api")
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("install Chromium and put it on PATH to run the browser tests")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def open_report(path, width=1280, allow_empty=False, **browser_context):
    """Yield a report's Playwright page: `with open_report(path) as page`.

    Every figure must draw marks, and until the block ends nothing may use the network or log
    an error. A figure's Vega view is the `view` of its `.figure` element.
    """
    address, requests, errors = Path(path).resolve().as_uri(), [], []
    with chromium() as browser:
        viewport = {"width": width, "height": 900}
        page = browser.new_page(viewport=viewport, offline=True, **browser_context)
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.goto(address)
        if page.locator(".figure").count():
            page.wait_for_selector("body[data-drawn]", timeout=90_000)
        assert not errors, errors
        marks = page.evaluate(_SCENE_ITEMS, "mark")
        assert allow_empty or all(marks), f"marks drawn by each figure: {marks}"
        yield page
        assert not errors, errors
        remote = [url for url in requests if not url.startswith((address, "data:", "blob:"))]
        assert not remote, remote
