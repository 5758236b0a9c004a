import polars as pl
import pytest
from charts.synthetic import market

from orderlab.charts.samples import scatter
from orderlab.charts.timeline import timeline
from orderlab.errors import InputError
from orderlab.report import libraries
from orderlab.report.page import Figure, Page, Table, render, save_figures


def test_a_table_has_badges_dashes_and_a_cap():
    frame = pl.DataFrame({"verdict": ["not reproduced", None] * 150, "other": "reproduced"})
    html = render(Page("t", "h", [Table(frame)]))
    assert html.count('class="badge bad">not reproduced') == html.count(">\N{EN DASH}<") == 100
    assert "badge good" not in html
    assert "The first 200 of 300 rows." in html
    assert "<script" not in html


def test_two_whole_days_make_a_small_file():
    chart = timeline({"With": market(), "Without": market(crash=0)})
    assert len(render(Page("t", "h", [Figure("day", chart, "Day")]))) < 4_000_000


def test_figures_are_saved_inside_the_folder_under_distinct_names(tmp_path):
    points = scatter(pl.DataFrame({"x": [1], "y": [2]}), x_title="bell \x07 & <b>")
    figures = [Figure("../Day", timeline({"a": market(20)}), ""), Figure("day", points, "")]
    paths = save_figures(Page("t", "h", figures), tmp_path / "new")
    assert [path.name for path in paths] == ["day.png", "day.pdf", "day-2.png", "day-2.pdf"]
    assert {path.parent for path in paths} == {tmp_path / "new"}
    assert [path.read_bytes()[:4] for path in paths] == [b"\x89PNG", b"%PDF"] * 2
    with pytest.raises(InputError, match="cannot write"):
        save_figures(Page("t", "h", figures[1:]), paths[0])
    with pytest.raises(InputError, match="unknown figure format"):
        save_figures(Page("t", "h", figures), tmp_path, ["gif"])


def test_the_libraries_are_kept_between_runs_if_they_can_be(tmp_path, monkeypatch):
    bundles = iter(["first", "second"])
    monkeypatch.setattr(libraries, "_bundle", lambda: next(bundles))
    load = libraries.vega_script.__wrapped__
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert [load(), load()] == ["first", "first"]
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    assert load() == "second"
