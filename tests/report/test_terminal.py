import polars as pl

from orderlab.charts.formats import MISSING
from orderlab.report.terminal import print_table, print_text


def test_markup_and_control_codes_are_shown_and_not_obeyed(capsys):
    text = "[red]a[/b] :smile: \x1b[2J\r\u202e"
    shown = r"[red]a[/b] :smile: \x1b[2J\r\u202e"
    print_text(text, stderr=True)
    print_table(pl.DataFrame({text: [text]}), title=text)
    printed = capsys.readouterr()
    assert printed.err == shown + "\n"
    assert printed.out.count(shown) == 3


def test_a_narrow_terminal_cuts_no_number_short(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("FORCE_COLOR", "1")
    print_table(pl.DataFrame({f"c{n}": [1150.25, None] for n in range(12)}))
    printed = capsys.readouterr().out
    assert printed.count("1,150.25") == printed.count(MISSING) == 12


def test_a_long_table_says_what_it_leaves_out(capsys):
    print_table(pl.DataFrame({"run": range(5000)}))
    assert "The first 100 of 5,000 rows." in capsys.readouterr().out
