"""Text files as people save them, the choices that they can leave open, and what is left out."""

# The tables of cases keep one case to a line.
# ruff: noqa: E501, RUF001

import datetime as dt

import polars as pl
import pytest

from orderlab.data import source
from orderlab.data.options import ReadOptions
from orderlab.data.prices.reader import load_prices, read_prices
from orderlab.errors import InputError, OrderlabWarning

HEADER = "time,price,size"
ROWS = [
    "2024-03-14 09:30:00,1001.25,300",
    "2024-03-14 09:30:01,1001.5,7",
    "2024-03-14 09:30:01,1001.75,20",
    "2024-03-14 13:00:00,999,1250",
]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",").replace("2024-03-14", "14.03.2024")
TIMES = [dt.datetime.fromisoformat(row[:19]) for row in ROWS]
SERIES = list(zip(TIMES, [1001.25, 1001.5, 1001.75, 999], [300, 7, 20, 1250], strict=True))


@pytest.fixture
def load(tmp_path):
    def load(content, name="prices.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_prices(tmp_path / name, ReadOptions(**options))

    return load


def with_times(*times, header="time"):
    return f"{header},price\n" + "".join(f"{time},{n}.5\n" for n, time in enumerate(times, 100))


HABITS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Western code page": GERMAN.replace(HEADER.replace(",", ";"), "Zeit;Kurs (€);Stück").encode("cp1252"),
    "Cyrillic code page": CLEAN.replace(HEADER, "Котировки акций за день\nВремя,Цена,size").encode("cp1251"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": GERMAN,
    "points for thousands": GERMAN.replace("1001", "1.001").replace("1250", "1.250"),
    "spaces for thousands": GERMAN.replace("1001", "1\u00a0001"),
    "commas for thousands": CLEAN.replace("1001.25", '"$1,001.25"'),
    "upper case": CLEAN.upper(),
    "padding": CLEAN.replace(",", " , "),
    "title": "Prices of ACME, 14 March 2024\nExported,2024-03-15\n\n" + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": HEADER + "\n" + ",\n".join(ROWS) + ",\n",
    "comments": CLEAN.replace("7\n", "7\n# checked, 2 rows\n"),
    "footer": CLEAN + "Source: our broker\n",
    "joined files": CLEAN.replace("7\n", f"7\n\ufeff{HEADER}\n"),
    "newest first": "\n".join([HEADER, *reversed(ROWS)]),
    "out of order": "\n".join([HEADER, *ROWS[1:], ROWS[0]]),
    "no header": "\n".join(ROWS),
    "numbered header": "\n".join(["0,1,2", *ROWS]),
    "all quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in [HEADER, *ROWS]),
    "whole rows quoted": "\n".join(f'"{row}"' for row in [HEADER, *ROWS]),
    "notes over two lines": "\n".join([f"{HEADER},note", *(f'{row},"a,\nb"' for row in ROWS)]),
    "unknown heading for the clock": CLEAN.replace(" ", ",").replace("time", "date,when"),
    "unknown heading for the date": CLEAN.replace(" ", ",").replace("time", "session,time"),
    "clock on a dummy date": CLEAN.replace(" ", ",1899-12-30 ").replace("time", "date,time"),
    "clock with points": CLEAN.replace(" ", ",").replace(":", ".").replace("time", "date,time"),
    "clock as digits": CLEAN.replace(" ", ",").replace(":", "").replace("time", "date,time"),
    "twelve hours": CLEAN.replace("13:00:00", "1:00:00 PM").replace("2024-03-14", "3/14/24"),
}  # fmt: skip


@pytest.mark.parametrize("habit", HABITS)
def test_habit_gives_the_clean_series(load, habit):
    assert load(HABITS[habit]).frame.rows() == SERIES


@pytest.mark.parametrize(
    "habit", ["Windows line ends", "UTF-16", "blank rows", "title", "notes over two lines"]
)
def test_block_ends_do_not_matter(load, monkeypatch, habit):
    monkeypatch.setattr(source, "BLOCK_BYTES", 7)
    assert load(HABITS[habit]).frame.rows() == SERIES


@pytest.mark.parametrize(
    ("written", "nanoseconds"),
    [
        ("1710408600", 0),
        ("1710408600.123456789", 123_456_789),
        ("1710408600123", 123_000_000),
        ("1710408600123.0", 123_000_000),
        ("1710408600123456", 123_456_000),
        ("1710408600123456789", 123_456_789),
        ("2024-03-14T09:30:00.123456789Z", 123_456_789),
        ("20240314093000", 0),
        ("14-Mar-2024 09:30:00.5", 500_000_000),
        ("45365.39583912037", 500_000_000),
    ],
)
def test_times_keep_every_digit(load, written, nanoseconds):
    times = load(with_times(written, header="datetime")).frame["time"]
    assert times.dt.epoch("ns").to_list() == [1_710_408_600 * 10**9 + nanoseconds]


# name: (file, the option that the message names, a value for it, the first row then)
CHOICES = {
    "day or month": (with_times("01/02/2024 09:30:00"), "day_first", True, ("2024-02-01 09:30", 100.5)),
    "after a weekday": (with_times("Wednesday 01/02/2024 09:30"), "day_first", False, ("2024-01-02 09:30", 100.5)),
    "year first or last": (with_times("24/03/14", "24/03/15"), "day_first", True, ("2014-03-24", 100.5)),
    "columns": ("date,AAA,BBB\n2024-03-14,1.5,2.5", "price_column", "bbb", ("2024-03-14", 2.5)),
    "columns by number": ("2024-03-14,1.5,20.5,7", "price_column", 3, ("2024-03-14", 20.5)),
    "numbers on both sides": ("9.5,1710374400,3\n9.25,1710374401,4", "price_column", 1, ("2024-03-14", 9.5)),
    "times": ("sent,got,price\n2024-03-14,2024-03-15,2", "time_column", "got", ("2024-03-15", 2)),
    "symbols": ("date,ticker,close\n2024-03-14,A,1\n2024-03-14,B,2", "symbol", "b", ("2024-03-14", 2)),
    "names": ("date,close,Name\n2024-03-14,1,A\n2024-03-14,2,B", "symbol", "B", ("2024-03-14", 2)),
    "comma": ("date;price\n2024-03-14;1,250", "decimal_mark", ",", ("2024-03-14", 1.25)),
    "point": ("Datum;Kurs\n14.03.2024;1.002\n15.03.2024;998", "decimal_mark", ",", ("2024-03-14", 1002)),
    "seconds or days": (with_times(45365, 45366), "time_unit", "days", ("2024-03-14", 100.5)),
    "bars on day numbers": ("45365,10,11,9,10.5,7\n45366,10,11,9,9.5,8", "time_unit", "days", ("2024-03-14", 10.5)),
    "seconds or digits": (with_times(93000, 93001), "time_unit", "hhmmss", ("1970-01-01 09:30", 100.5)),
    "hours and minutes": ("20240314,930,10,11,9,10.5,7", "time_unit", "hhmm", ("2024-03-14 09:30", 10.5)),
}  # fmt: skip


@pytest.mark.parametrize("name", CHOICES)
def test_ambiguity_names_the_option_that_settles_it(load, name):
    text, option, value, (time, price) = CHOICES[name]
    with pytest.raises(InputError, match=f"--{option.replace('_', '-')}"):
        load(text)
    assert load(text, **{option: value}).frame.row(0)[:2] == (
        dt.datetime.fromisoformat(time),
        price,
    )


def test_a_late_row_settles_day_or_month(load):
    text = with_times(*["01/02/2024 09:30"] * 1500, "13/02/2024 09:30")
    assert load(text).frame["time"][0] == dt.datetime(2024, 2, 1, 9, 30)


@pytest.mark.parametrize("good_rows", [3, 1500])
@pytest.mark.parametrize(
    "row",
    [
        "2024-03-14 14:00:00,abc,1",
        "2024-03-14 14:00:00,inf,1",
        "2024-03-14 14:00:00,110'16,1",
        "2024-03-14 14:00:00,10 5,1",
        '2024-03-14 14:00:00,"1001,5",1',
        "2024-03-14 14:00:00,1001,5,1",
        "2024-03-14 14:00:00,1001.5",
        '2024-03-14 14:00:00,"1001.5,1',
        "2024-02-30 14:00:00,1001.5,1",
        "2024-03-14 25:00:00,1001.5,1",
        "2024-03-14 14:00:00+01:00,1001.5,1",
        "14:00:00,1001.5,1",
        ",1001.5,1",
        "Total,1001.5,1",
    ],
)
def test_bad_row_is_refused_by_line(load, good_rows, row):
    lines = [HEADER, *[ROWS[0]] * good_rows, "", row, *ROWS]
    line = "\\d+" if "+01" in row else good_rows + 3
    with pytest.raises(InputError, match=rf"prices.csv: line {line}\b"):
        load("\n".join(lines))


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#NAME?", "#N/A", "########"])
@pytest.mark.parametrize("header", ["", f"{HEADER}\n"])
def test_spreadsheet_error_is_not_a_comment(load, header, error):
    with pytest.raises(InputError, match=rf"line {1 + bool(header)}\b"):
        load(header + "\n".join([f"{error},1001.5,1", *ROWS * 5, "# the end, 21 rows"]))


def test_file_cut_after_a_quotation_mark(load, capfd):
    frame = load('1710408600,101.5\n1710408601,"').frame
    assert frame["price"].to_list() == [101.5]
    assert capfd.readouterr().err == ""


def test_one_symbol_in_several_spellings(load):
    text = "date,ticker,close\n2024-03-14,NESTL\u00c9,1\n2024-03-15,nestle\u0301,2"
    assert load(text).frame["price"].to_list() == [1, 2]


def test_rows_without_a_price_are_left_out_with_a_warning(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text(CLEAN.replace("1001.5", "#N/A N/A").replace("999", ""))
    with pytest.warns(OrderlabWarning, match="2 lines without a price, the first being line 3"):
        prices = read_prices(path)
    assert prices.schema == {"time": pl.Datetime("ns"), "price": pl.Float64}
    assert prices["price"].to_list() == [1001.25, 1001.75]


def test_notes_give_columns_scale_and_zone(load):
    loaded = load(CLEAN, scale=100, timezone="europe/paris")
    assert loaded.frame["price"][0] == 10.0125
    assert loaded.utc_times()[0] == dt.datetime(2024, 3, 14, 8, 30, tzinfo=dt.UTC)
    for fact in ("column 'time'", "column 'price'", "divided by 100", "Europe/Paris"):
        assert fact in " ".join(loaded.notes)


def test_times_of_day_take_their_date_and_pass_midnight(load):
    text = with_times("23:59:00", "23:59:30", "00:00:30")
    assert load(text, "a_20240314.csv").frame["time"][2] == dt.datetime(2024, 3, 15, 0, 0, 30)
    assert load(text, "a_20240314.csv", date="2020-01-01").frame["time"][0].year == 2020


AUTUMN = ["00:50", "01:10", "01:50", "01:10", "01:50", "02:10"]


@pytest.mark.parametrize("step", [1, -1])
def test_repeated_hour_needs_the_zone_and_keeps_its_order(load, step):
    header, *rows = with_times(*(f"2024-11-03 {clock}" for clock in AUTUMN)).splitlines()
    text = "\n".join([header, *rows[::step]])
    with pytest.raises(InputError, match=r"summer time ends.*--timezone"):
        load(text)
    loaded = load(text, timezone="America/New_York")
    assert loaded.frame["price"].is_sorted()
    assert loaded.utc_times().diff().dt.total_minutes()[1:].to_list() == [20, 40, 20, 40, 20]


def test_offsets_carry_a_clock_change(load):
    loaded = load(with_times("2024-03-10 01:59:00-05:00", "2024-03-10 03:00:00-04:00"))
    assert loaded.utc_times().diff()[1] == dt.timedelta(minutes=1)


def test_skipped_hour_is_refused(load):
    with pytest.raises(InputError, match="does not exist in America/New_York"):
        load(with_times("2024-03-10 02:30"), timezone="America/New_York")


def test_epoch_times_are_converted_to_the_given_zone(load):
    assert load(with_times(1710423000), timezone="America/New_York").frame["time"][0] == TIMES[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timezone": "New York"}, "America/New_York"),
        ({"scale": 0}, "--scale"),
        ({"encoding": "rot13"}, "text encoding"),
        ({"price_colum": "x"}, "did you mean 'price_column'"),
        ({"price_column": "prise"}, "did you mean 'price'"),
        ({"price_column": "time"}, "both the time and the price"),
        ({"symbol": "A"}, "no column of symbols"),
    ],
)
def test_bad_option(load, options, message):
    with pytest.raises(InputError, match=message):
        load(CLEAN, **options)
