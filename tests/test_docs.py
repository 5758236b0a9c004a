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

from orderlab.cli import main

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


def test_the_reference_page_is_current():
    reference_page = runpy.run_path(ROOT / "docs" / "make_reference.py")["reference_page"]
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == reference_page(), (
        "run `make docs`"
    )
