"""The page of `orderlab explore`, in Chromium, against a server that the command started."""

import http.client
import shlex
import signal
import subprocess
import sys
import zipfile
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

import pytest
from browser import chromium
from random_markets import write_recording

import orderlab as ol
from orderlab.cli import main
from orderlab.explore.controls import panel_of
from orderlab.explore.view import Menu, View
from orderlab.scenario.files import shipped_scenarios
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.compare.differences import differences_frame

MARKET = """
extends = "sandbox/calm"
description = "<script>alert(1)</script> & co"
duration = "1m"
measures.crash = false
report.metrics = ["spread", "volume"]
report.headline = "<b>Spread</b> {spread}"
"""
PLUGIN = """
import orderlab as ol

class Dripper(ol.Trader):
    def __init__(self, clip: int = 7):
        self.clip = clip

    def on_wake(self):
        self.market(ol.SELL, self.clip)
        self.wake_in(ol.seconds(1))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explore")
    (folder / "mine.toml").write_text(MARKET)
    (folder / "other.toml").write_text(MARKET)
    (folder / "dripper.py").write_text(PLUGIN)
    return folder


@pytest.fixture(scope="module")
def address(folder):
    command = [sys.executable, "-m", "orderlab", "explore", "mine.toml", "--no-browser"]
    command += ["--port", "0", "--plugin", "dripper.py"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=folder, **pipes) as server:
        try:
            yield server.stdout.readline().strip()
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
        finally:
            server.kill()
        assert server.stderr.read() == "Open that address. Ctrl-C stops it.\n"


@pytest.fixture
def tab(address):
    """Opens a tab. None may log anything, or ask anything of another host."""
    complaints = []
    with chromium() as browser:

        def open_tab(query=""):
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            page.set_default_timeout(90_000)
            page.on("console", lambda line: complaints.append(line.text))
            page.on("pageerror", lambda error: complaints.append(error))
            page.on("dialog", complaints.append)
            own = (address.partition("?")[0], "data:", "blob:")
            page.on("request", lambda r: r.url.startswith(own) or complaints.append(r.url))
            page.goto(address + query)
            return settled(page)

        yield open_tab
    assert complaints == []


def settled(page):
    page.wait_for_selector("body[data-idle]")
    return page


def control(page, key):
    return page.locator(f'[id="set.{key}"]')


def enter(page, key, text):
    control(page, key).fill(text)
    control(page, key).press("Enter")
    return page


def volume(page):
    return page.locator("#run .tiles dd").nth(1).inner_text()


def expected(folder, **params):
    return f"{ol.run(folder / 'mine.toml', params=params).metrics['volume']:,}"


def test_a_knob_redraws_survives_a_reload_and_is_repeated_by_its_command(tab, folder, monkeypatch):
    page = tab()
    assert volume(page) == expected(folder)
    assert page.locator("#run h1").inner_text().startswith("<b>Spread</b>")
    assert page.locator("#run canvas").count() == 2
    settled(enter(page, "noise", "3"))
    assert volume(page) == expected(folder, noise=3) != expected(folder)
    page.reload()
    assert volume(settled(page)) == expected(folder, noise=3)
    assert control(page, "noise").input_value() == "3"

    page.get_by_text("Threats and other traders").click()
    control(page, "traders.Dripper").check()
    settled(enter(page, "traders.Dripper.clip", "50"))
    page.get_by_text("Repeat or save this run").click()
    monkeypatch.chdir(folder)
    command = shlex.split(page.locator("#run .command").inner_text())
    assert main([*command[1:], "--out", "again"]) == 0
    assert ol.load("again").metrics["Dripper.position"] == -59 * 50  # the first met an empty book
    assert ol.load("again").written("volume") == volume(page)
    with page.expect_download() as download:
        page.get_by_text("scenario.toml").click()
    again = ol.run(download.value.path().rename(folder / "saved.toml"), plugins="dripper.py")
    assert again.written("volume") == volume(page)


def test_a_bad_value_is_named_beside_its_control_and_the_last_result_stays(tab):
    page = tab()
    before, address = volume(page), page.url
    for text, message in (("-2", "makers"), ("<i>many</i>", "<i>many</i>"), ("[1]", "one number")):
        settled(enter(page, "makers", text))
        assert message in page.locator("#error-makers").inner_text()
        assert (volume(page), page.url) == (before, address)
    settled(enter(page, "makers", "2"))
    assert page.locator(".error:visible").count() == 0 and volume(page) != before


def test_a_comparison_by_keyboard_gives_the_commands_findings_and_saves(tab, folder, monkeypatch):
    page = tab()
    page.locator("#pin").press("Enter")
    settled(page).get_by_text("Rules", exact=True).press("Enter")
    control(page, "venues.main.safeguards.luld").press("Space")
    settled(page).locator("#runs").fill("3")
    page.locator("#compare").press("Enter")
    page.wait_for_selector("#comparison h1")
    shown = settled(page).locator("#comparison").text_content()
    monkeypatch.chdir(folder)
    command = shlex.split(page.locator("#comparison .command").text_content())
    assert main([*command[1:], "--out", "compared", "--jobs", "1"]) == 0
    result = ol.load("compared")
    assert result.headline in shown and "never acted" in shown
    assert all(note in shown for note in result.notes)

    page.reload()
    page.wait_for_selector("#comparison h1")
    settled(page).get_by_text("Repeat or save this comparison").press("Enter")
    with page.expect_download() as download:
        page.locator("#comparison [data-saving=paper]").press("Enter")
    names = zipfile.ZipFile(download.value.path()).namelist()
    assert {"report.html", "tables/effects.tex", "baseline.toml", "command.txt"} <= set(names)
    assert {name[-3:] for name in names if name.startswith("figures/")} == {"svg", "pdf"}


def test_a_long_job_asks_first_shows_progress_and_is_cancelled_while_another_tab_works(tab, folder):
    slow, quick = tab(), tab()
    before = volume(slow)
    slow.get_by_text("Every part of this market").click()
    slow.get_by_text("the run", exact=True).click()
    settled(enter(slow, "duration", "2000h"))
    assert "This will take about" in slow.locator("#status").inner_text()
    slow.locator("#confirm").click()
    slow.wait_for_selector("#progress[value]")
    assert volume(settled(enter(quick, "makers", "1"))) == expected(folder, makers=1)
    slow.locator("#cancel").click()
    assert "Cancelled" in settled(slow).locator("#status").inner_text()
    assert volume(slow) == before
    assert volume(settled(enter(slow, "duration", "1m"))) == before


def test_another_market_opens_from_the_list(tab):
    page = tab()
    with page.expect_navigation():
        page.locator("#market").select_option("liu2024/shading")
    assert control(settled(page), "shade_max").is_visible()
    assert page.locator("#run canvas").count() == 2


def ask(address, path, method="GET", **headers):
    with closing(http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_the_server_needs_its_token_host_and_origin_and_opens_no_other_file(address):
    token = parse_qs(urlsplit(address).query)["token"][0]
    assert urlsplit(address).hostname == "127.0.0.1"
    assert ask(address, f"/?token={token}")[0] == 200
    for path, method in (("/", "GET"), ("/page.js", "GET"), ("/jobs?token=%C3%A9", "POST")):
        assert ask(address, path, method)[0] == 403
    assert ask(address, f"/?token={token}", Host="example.invalid")[0] == 403
    assert ask(address, f"/jobs?token={token}", "POST", Origin="http://example.invalid")[0] == 403
    assert "name it when you start" in ask(address, f"/?token={token}&market=other.toml")[1]
    stale = ask(address, "/?token=old&set.makers=%22%3E%3Cb%3E")[1]
    assert 'name="set.makers" value="&#34;&gt;&lt;b&gt;"' in stale and token not in stale


@pytest.mark.parametrize(
    "key", ["extends", "prices.file", "traders.makers.kind", "traders.replay", "traders.x.file"]
)
def test_no_request_can_name_a_file_or_a_kind(key):
    view = View.of(Menu(("sandbox/calm",)), {f"set.{key}": "other.toml"})
    with pytest.raises(ol.InputError, match="has no control"):
        view.params("set")


def test_a_knob_that_names_a_file_has_no_control(tmp_path):
    record = {"kind": "replay", "file": "$path", "queue": "$queue"}
    knobs = {"path": write_recording(tmp_path), "queue": "hopeful"}
    panel = panel_of(load_scenario({"params": knobs, "traders": {"record": record}}))
    assert [(knob.key, knob.choices) for knob in panel.knobs] == [
        ("queue", ("cautious", "hopeful"))
    ]
    assert not [c.key for part in panel.parts() for c in part.controls if "file" in c.key]


@pytest.mark.parametrize("name", shipped_scenarios())
def test_every_control_of_a_shipped_market_takes_its_own_default(name):
    view = View.of(Menu((name,)), {})
    present = [part for part in view.panel.parts() if not part.kind]
    controls = [*view.panel.knobs, *(each for part in present for each in part.controls)]
    same = View.of(view.menu, {f"set.{each.key}": each.default for each in controls})
    assert differences_frame(view.plain, {"same": same.scenario("set")}).is_empty()
    assert all(least < most for least, most, _ in filter(None, (c.slider for c in controls)))


def test_the_change_from_a_baseline_undoes_what_only_the_baseline_set():
    rule, call = "venues.main.safeguards.luld", "venues.main.mechanism.call"
    query = {"base.makers": "2", f"base.{rule}": "on", f"base.{call}": "on", "set.noise": "3"}
    view = View.of(Menu(("sandbox/calm",)), query | {"pinned": "1"})
    undone = {"makers": 4, rule: False, "venues.main.mechanism": {"kind": "continuous"}}
    assert view.changes() == {"noise": 3, **undone}
