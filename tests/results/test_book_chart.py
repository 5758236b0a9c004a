"""The book over time, and tables for a paper."""

from pathlib import Path

import polars as pl
import pytest
from browser import open_report, texts

import orderlab as ol
from orderlab.cli import main
from orderlab.results.charts.book_data import book_data
from orderlab.results.report.tables import tabulate, typeset


class Wall(ol.Trader):
    """Bids 500 at 98 from 20 s to 40 s."""

    def on_wake(self):
        self.cancel_all()
        if self.now == ol.seconds(20):
            self.limit(ol.BUY, 98, 500)
        self.wake_in(ol.seconds(20))


def walled(name="wall"):
    simulation = ol.Simulation(seed=1)
    others = simulation.add(ol.Trader(), name="others")
    for side, price, qty in ((1, 99, 3), (1, 98, 4), (-1, 101, 5), (-1, 9000, 1)):
        others.limit(side, price, qty)
    simulation.add(Wall(), name=name)
    return simulation


def test_a_level_is_the_sum_of_its_groups():
    run = walled().run("1m")
    at = {"time": ol.seconds(30), "price": 98}
    assert run.tables["book_by_group"].filter(**at).select("group", "qty").rows() == [
        ("others", 4),
        ("wall", 500),
    ]
    assert run.book.filter(**at)["qty"].item() == 504


def test_a_long_run_keeps_its_snapshots_where_the_price_moved():
    class Mover(ol.Trader):
        def on_wake(self):
            self.cancel_all()
            price = 1000 - 5 * min(max(self.now // 10**9 - 20_001, 0), 30)
            self.limit(ol.BUY, price - 1, 1)
            self.limit(ol.SELL, price + 1, 1)
            self.wake_in(ol.seconds(1))

    simulation = ol.Simulation(seed=1)
    simulation.add(Mover())
    times = simulation.run("8h").book["time"].unique() // 10**9
    assert len(times) <= 2000
    assert times.is_between(20_002, 20_031).sum() == 30


def test_a_stub_quote_does_not_flatten_the_picture_and_a_halt_is_marked():
    run = walled().run("1m")
    quotes = run.quotes.with_columns(open=~pl.col("time").is_between(10e9, 14e9))
    data = book_data(run.book, quotes, run.trades, 1.0, 0, None, 1.0)
    assert max(data.highs) + data.margin < 125
    assert data.halts.rows() == [(10_000, 15_000)]


def test_drag_zooms_the_pointer_shows_the_ladder_and_a_group_is_chosen(tmp_path):
    name = "</script><b>wall"
    walled(name).run("1m").save(tmp_path / "run")
    with open_report(tmp_path / "run" / "report.html") as page:
        figure = page.locator(".figure").nth(1)
        figure.scroll_into_view_if_needed()
        box = figure.locator("canvas").bounding_box()

        def point(share):
            page.mouse.move(box["x"] + share * box["width"], box["y"] + 200, steps=2)

        def signal(signal):
            return figure.evaluate("(figure, name) => figure.view.signal(name)", signal)

        def ladder():
            return figure.evaluate(LADDER)

        point(0.5)
        assert {"98", "504", "99", "3", "101", "5"} <= set(ladder())
        point(0.2)
        assert "4" in ladder() and "504" not in ladder()
        page.mouse.down()
        point(0.6)
        page.mouse.up()
        assert 8_000 < signal("shown_from") < 14_000 and 32_000 < signal("shown_to") < 38_000
        assert "00:00:00" not in texts(page, "axis-label")[1]
        figure.locator("canvas").dblclick()
        assert signal("shown_from") == 0
        figure.locator("select").select_option(label=name)
        assert signal("chosen") == 1


LADDER = """(figure) => {
  const found = [];
  const visit = (mark) => mark.items.forEach((item) => {
    if (mark.marktype === 'group') item.items.forEach(visit);
    else if (mark.marktype === 'text' && mark.role === 'mark') found.push(item.text);
  });
  visit(figure.view.scenegraph().root);
  return found;
}"""


def test_plot_book_checks_its_names_and_draws_an_older_run(tmp_path):
    run = walled().run("1m")
    assert run.plot_book("wall").to_dict()["params"][-1]["value"] == 0
    for arguments in ({"group": "nobody"}, {"venue": "nowhere"}):
        with pytest.raises(ol.InputError, match=next(iter(arguments))):
            run.plot_book(**arguments)
    with pytest.raises(ol.InputError, match="nothing to draw"):
        ol.Simulation(seed=1).run("5s").plot_book()
    ol.load(Path(__file__).parents[1] / "stored/format-1/run").plot_book().save(tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text().count("<path") > 20


def test_a_table_is_typeset_with_its_text_kept_as_text():
    frame = pl.DataFrame({"a_b": [r"\input{x} 5% & $|", "[x]\n*y*"], "n": [-1.5, None]})
    columns, _ = tabulate(frame, 10)
    assert typeset(columns, "tex").splitlines() == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"{}a\_b & n \\",
        r"\midrule",
        r"{}\textbackslash{}input\{x\} 5\% \& \$\textbar{} & $-$1.5 \\",
        r"{}[x] *y* & -- \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
    assert typeset(columns, "md").splitlines() == [
        r"| a\_b | n |",
        "|---|---:|",
        r"| \\input{x} 5% \& \$\| | -1.5 |",
        "| \\[x\\] \\*y\\* | \N{EN DASH} |",
    ]


def test_the_report_command_saves_tables(tmp_path):
    folder = str(walled().run("1m").save(tmp_path / "run"))
    assert main(["report", folder, "--tables", "tex,md"]) == 0
    assert "| main | wall |" in (tmp_path / "run/tables/traders-by-group.md").read_text()
    assert main(["report", folder, "--tables", "docx"]) == 2
