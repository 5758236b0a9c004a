"""Every `python`, `toml` and `sh` block of the docs runs, and every link leads somewhere."""

import json
import re
import runpy
import shlex
import sys
import tomllib
import types
from pathlib import Path

import pytest

import orderlab as ol
from orderlab.cli import main
from orderlab.engine.desk import OpenOrder
from orderlab.engine.listener import Trade
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Order
from orderlab.engine.quotes import Quote

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|toml|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def scope(tmp_path, monkeypatch):
    """The globals of a notebook, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    return vars(sys.modules["__main__"])


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_run(page, scope):
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if name := re.match(r"# ([\w-]+\.(?:py|toml))\n", code):
            Path(name[1]).write_text(code, "utf-8")
        elif language == "toml":
            assert tomllib.loads(code)
        elif language == "python":
            exec(compile(code, str(page), "exec"), scope)
        else:
            for line in code.replace("\\\n", " ").splitlines():
                if words := shlex.split(line, comments=True):
                    assert (words[0], main(words[1:])) == ("orderlab", 0), line


def test_the_tutorial_runs(scope):
    cells = json.loads((ROOT / "docs" / "tutorial.ipynb").read_text("utf-8"))["cells"]
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), scope)
    assert "raises" in scope["effect"].headline or "lowers" in scope["effect"].headline


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [p.name for p in PAGES[1:] if f"({p.relative_to(ROOT).as_posix()})" not in readme] == []


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    titles = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_to_headings_find_them(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    assert [(f, a) for f, a in links if a not in anchors(page.parent / f if f else page)] == []


@pytest.mark.parametrize("name", ["reference.md", "python-reference.md"])
def test_the_generated_pages_are_current(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    page = runpy.run_path(ROOT / "docs" / "make_reference.py")["PAGES"][name]
    assert (ROOT / "docs" / name).read_text("utf-8") == page(), "run `make docs`"


def members_in_reference(cls):
    text = (ROOT / "docs" / "python-reference.md").read_text("utf-8")
    section = text.split(f"### `{cls.__name__}`\n")[1].split("\n##")[0]
    cells = re.findall(r"^\| `([\w, ]+)", section, re.MULTILINE)
    return {name.strip() for cell in cells for name in cell.split(",")}


def test_the_python_reference_has_every_exported_name():
    text = (ROOT / "docs" / "python-reference.md").read_text("utf-8")
    assert [n for n in ol.__all__ if not re.search(rf"^(###|\|) `(ol\.)?{n}\b", text, re.M)] == []


@pytest.mark.parametrize("cls", [ol.Trader, ol.Observer, ol.Safeguard, Mechanism])
def test_the_python_reference_has_every_hook_and_nothing_out_of_reach(cls):
    listed = members_in_reference(cls)
    assert {name for name in dir(cls) if name.startswith("on_")} | {"metrics"} <= listed
    assert listed <= set(dir(cls))


@pytest.mark.parametrize("cls", [Order, Trade, ol.Fill, Quote, OpenOrder])
def test_the_python_reference_has_exactly_the_fields_of_a_record(cls):
    assert members_in_reference(cls) == {name for name in vars(cls) if not name.startswith("_")}


@pytest.mark.parametrize(
    "term",
    ["IOC", "execution report", "zero intelligence", "HBL", "frequent batch auction", "POV"],
)
def test_the_glossary_has_the_terms_that_readers_search_for(term):
    assert term.lower() in (ROOT / "docs" / "glossary.md").read_text("utf-8").lower()
