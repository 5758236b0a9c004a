from dataclasses import astuple

import polars as pl
import pytest
from browser import open_report, texts
from charts.synthetic import SECOND, general_charts, market

from orderlab.charts.timeline import MarketFrames, timeline
from orderlab.report.page import Figure, Page, Section, Table, Text, Tiles, render

MARKUP = "</script><!--<img src=x>"
NAMES = (MARKUP, "a.b[0] \"c\", 'd' \\", "constructor", "__proto__")


def write(tmp_path, charts, text="text", blocks=()):
    figures = [Figure(name, chart, text, text) for name, chart in charts.items()]
    path = tmp_path / "report.html"
    page = Page(text, text, [*blocks, *figures], notes=[text], details={text: text})
    path.write_text(render(page), encoding="utf-8")
    return path


def test_every_chart_draws_and_awkward_names_stay_text(tmp_path):
    markets = {name: market(60, groups=NAMES, signal=NAMES[1]) for name in NAMES[::2]}
    charts = {"timeline": timeline(markets), **general_charts(NAMES, key=f"^{NAMES[1]}$")}
    table = Table(pl.DataFrame({MARKUP: NAMES}), MARKUP, MARKUP)
    blocks = [Section(MARKUP, MARKUP), Text(MARKUP), Tiles({MARKUP: MARKUP}), table]
    with open_report(write(tmp_path, charts, MARKUP, blocks), width=390) as page:
        assert page.title() == page.inner_text("h1") == MARKUP
        labels = zip(texts(page, "legend-label"), texts(page, "axis-label"), strict=True)
        for name, (legend, axis) in zip(charts, labels, strict=True):
            assert name == "shaded" or set(NAMES) <= {*legend, *axis}, name
        assert "00:00:30" in texts(page, "axis-label")[0]
        overflowing = "(all) => all.filter((e) => e.scrollWidth > e.clientWidth + 1).length"
        assert page.eval_on_selector_all("html, .chart", overflowing) == 0

        heat = page.locator(".figure canvas").nth(list(charts).index("heat"))
        heat.hover(position={"x": 300, "y": heat.bounding_box()["height"] / 2})
        assert f"^{NAMES[1]}$: " in page.inner_text("#vg-tooltip-element")
        assert page.locator("img").count() == 0

        for suffix, start in (("png", b"\x89PNG"), ("svg", b"<svg")):
            with page.expect_download() as download:
                page.locator(f"[data-format={suffix}]").nth(1).click()
            assert download.value.suggested_filename == f"band.{suffix}"
            assert download.value.path().read_bytes().startswith(start)


def test_the_timeline_zooms_pans_and_resets_on_the_runs_own_clock(tmp_path):
    chart = timeline({"With": market(), "Without": market(crash=0)}, 8 * 3600 * SECOND)
    with open_report(write(tmp_path, {"day": chart}), timezone_id="Asia/Kolkata") as page:

        def labels():
            page.evaluate("() => new Promise((done) => requestAnimationFrame(() => done()))")
            return sorted(texts(page, "axis-label")[0])

        whole = labels()
        assert whole.count("08:00") == whole.count("16:00") == 14
        assert "1,080" in whole
        box = page.locator("canvas").bounding_box()
        x, y = box["x"] + 200, box["y"] + 200
        page.mouse.move(x, y)
        page.keyboard.down("Control")
        page.mouse.wheel(0, -2000)
        page.keyboard.up("Control")
        page.wait_for_function("() => document.querySelector('.figure').view.signal('zoom').time")
        morning = labels()
        assert morning.count("10:30") == 14
        assert not {"08:00", "16:00", "1,080"} & set(morning)

        page.mouse.down()
        page.mouse.move(x + 250, y)
        page.mouse.up()
        assert "10:00" in set(labels()) - set(morning)
        page.mouse.dblclick(x, y)
        assert labels() == whole

        page.mouse.wheel(0, 300)
        page.wait_for_function("() => scrollY > 0")
        assert labels() == whole


def test_two_fingers_zoom_the_timeline(tmp_path):
    path = write(tmp_path, {"run": timeline({"run": market(60)})})
    with open_report(path, width=390, has_touch=True, is_mobile=True) as page:
        y = page.locator("canvas").bounding_box()["y"] + 150
        touch = page.context.new_cdp_session(page)
        for kind, reach in [("touchStart", 20), *(("touchMove", n) for n in (40, 60, 80, 100))]:
            fingers = [{"x": 220 - reach, "y": y}, {"x": 220 + reach, "y": y}]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        page.wait_for_function(
            "() => { const time = document.querySelector('.figure').view.signal('zoom').time;"
            " return time && time[1] - time[0] < 40000; }",
            timeout=10_000,
        )


@pytest.mark.parametrize("rows", [0, 1])
def test_empty_and_one_row_frames_draw(tmp_path, rows):
    few = MarketFrames(*(frame.head(rows) for frame in astuple(market(2))))
    charts = {"timeline": timeline({"few": few}), **general_charts(rows=rows)}
    with open_report(write(tmp_path, charts), allow_empty=rows == 0) as page:
        assert page.locator("canvas").count() == len(charts)
        assert "00:00:00.400" in texts(page, "axis-label")[0]
