"""Number styles, epochs, languages, splits and trailers."""

# ruff: noqa: RUF001

import datetime as dt

import pytest

import orderlab as ol
from orderlab.data.options import ReadOptions
from orderlab.data.prices.reader import load_prices


@pytest.fixture
def load(tmp_path):
    def load(text, saved_as="utf-8", **options):
        (tmp_path / "prices.csv").write_text(text, encoding=saved_as)
        return load_prices(tmp_path / "prices.csv", ReadOptions(**options))

    return load


def prices(loaded):
    return loaded.frame["price"].to_list()


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ('Datum,Zuletzt,Eröffn.,+/- %\n"15.03.2023","101.250","100.500","0,75%"', 101_250),
        ('Date,Close,Vol.\n2023-03-15,101.250,"1,25M"', 101_250),
        ("Date\tClose\tChange\n2023-03-15\t101.250\t-0,5", 101_250),
        ("Date,Close,Turnover\n2023-03-15,101.250,1.250.000", 101_250),
        ('Date,Close,Change\n2023-03-15,"101,250",0.75%', 101_250),
        ('Date,Close,Change\n2023-03-15,"101,250","0,75%"', 101.25),
        ("Date;Close;Change\n15.03.2023;101.250;0.75%", 101.25),
    ],
)
def test_other_columns_show_the_decimal_mark(load, text, price):
    assert prices(load(text)) == [price]


@pytest.mark.parametrize(
    "text",
    [
        'Date,Close,Open\n"15.03.2023","101.250","100.500"',
        "15.03.2023;101.250\n16.03.2023;100.500",
        "Datum\tKurs\n2023-03-15\t101.250",
        "Date,Close\n2023-03-15,998\n2023-03-16,1.002",
    ],
)
def test_a_point_that_nothing_settles_is_asked_about(load, text):
    with pytest.raises(ol.InputError, match="--decimal-mark"):
        load(text)


def test_three_decimals_alone_raise_no_doubt(load):
    assert prices(load('time,price,conditions\n2023-03-15 10:00,149.125,"12,37"')) == [149.125]


@pytest.mark.parametrize("per_second", [1, 1000, 10**6, 10**9])
@pytest.mark.parametrize(
    "first", ["1929-10-28", "1969-12-30", "1970-01-02", "1971-06-01", "1973-03-01"]
)
def test_old_epoch_days(load, first, per_second):
    days = [dt.datetime.fromisoformat(first) + dt.timedelta(days=n) for n in (0, 1, 2, 3, 6, 7)]
    counts = [int(day.replace(tzinfo=dt.UTC).timestamp()) * per_second for day in days]
    loaded = load("timestamp,close\n" + "".join(f"{count},10.5\n" for count in counts))
    assert (loaded.frame["time"].to_list(), loaded.timezone) == (days, "UTC")


@pytest.mark.parametrize(
    ("heading", "counts", "options"),
    [
        ("time", [63_072_000, 63_072_060, 63_072_120], {}),
        ("time", [-300_000_000.5, -299_999_999.25], {}),
        ("time", [0, 31_536_000, 63_072_000], {}),
        ("unix", [63_072_001, 63_072_008], {}),
        ("time", [99_999_999, 100_000_001], {"time_unit": "s"}),
    ],
)
def test_old_epoch_seconds(load, heading, counts, options):
    loaded = load(f"{heading},price\n" + "".join(f"{n},10.5\n" for n in counts), **options)
    assert loaded.frame["time"].dt.epoch("ms").to_list() == [n * 1000 for n in counts]


@pytest.mark.parametrize("header", ["time,price\n", ""])
@pytest.mark.parametrize("units", [(10**3, 10**6), (1, 10**3), (10**9, 10**6)])
def test_a_unit_that_changes_part_way(load, units, header):
    seconds = range(1_735_689_480, 1_735_689_720, 60)
    text = "".join(f"{second * units[at // 2]},10.5\n" for at, second in enumerate(seconds))
    assert load(header + text).frame["time"].dt.epoch("s").to_list() == list(seconds)


@pytest.mark.parametrize("stray", [0, -1, 171_040_860])
def test_a_stray_number_is_no_old_time(load, stray):
    counts = [1_710_408_600_000, stray, 1_710_408_601_000, 1_710_408_602_000]
    with pytest.raises(ol.InputError, match="line 3"):
        load("time,price\n" + "".join(f"{count},10.5\n" for count in counts))


@pytest.mark.parametrize(
    ("header", "page"),
    [
        ("日期,开盘价,最高价,最低价,收盘价", "gbk"),
        ("交易日期,开盘（元）,最高（元）,最低（元）,收盘（元）", "gbk"),
        ("日期,開盤價,最高價,最低價,收盤價", "big5"),
        ("日付,始値,高値,安値,終値", "shift_jis"),
        ("날짜,시가,고가,저가,종가", "cp949"),
        ("Дата,Открытие,Максимум,Минимум,Закрытие", "cp1251"),
        ("Data,Otwarcie,Najwyższy,Najniższy,Zamknięcie", "cp1250"),
        ("Tarih,Açılış,Yüksek,Düşük,Kapanış", "cp1254"),
        ("Data,Abertura,Máxima,Mínima,Fechamento", "cp1252"),
        ("Date,OPEN,HIGH,PREV. CLOSE,close", "ascii"),
        ("Date,Open,High,Close (previous),Close", "ascii"),
    ],
)
def test_headings_in_other_languages(load, header, page):
    for encoding in ("utf-8", page):
        assert prices(load(f"{header}\n2024-03-14,10.1,10.9,9.5,10.5\n", encoding)) == [10.5]


def test_garbled_headings_name_the_encoding(load):
    with pytest.raises(ol.InputError, match="--encoding"):
        load("Ημέρα,Άνοιγμα,Κλείσιμο\n2024-03-14,10.1,10.5\n", "cp1253")


def bars(heading, closes, others):
    rows = (
        f"2024-03-{11 + at},{a},{b}\n" for at, (a, b) in enumerate(zip(closes, others, strict=True))
    )
    return f"Date,Close,{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("heading", "closes", "others"),
    [
        ("Adj Close", [400, 404, 102], [100, 101, 102]),
        ("adjusted_close", [10, 10.1, 102], [100, 101, 102]),
        ("Adj. Close", [110, 111.1, 102], [100, 101, 102]),
        ("split_coefficient", [400, 404, 102], [1, 1, 4]),
        ("Stock Splits", [10, 10.1, 102], [0, 0, 0.1]),
        ("Stock Splits", [100, 101, 102], [0, 0, 4]),
    ],
)
def test_a_split_is_no_move(load, heading, closes, others):
    text = bars(heading, closes, others)
    assert prices(load(text)) == pytest.approx([100, 101, 102])
    assert prices(load(text, price_column="Close")) == closes


def test_a_real_fall_and_a_dividend_leave_the_close(load):
    assert prices(load(bars("Adj Close", [400, 404, 102], [396, 400, 102]))) == [400, 404, 102]


@pytest.mark.parametrize("last", [102, 4010])
def test_a_jump_like_a_split_is_pointed_out(tmp_path, last):
    (tmp_path / "p.csv").write_text(bars("Volume", [400, 404, last], [5, 6, 7]))
    with pytest.warns(ol.OrderlabWarning, match="2024-03-13, as in a split"):
        assert ol.read_prices(tmp_path / "p.csv")["price"][-1] == last


@pytest.mark.parametrize("times", [("2024-03-14", "2024-03-15"), (1710374400, 1710460800)])
@pytest.mark.parametrize(
    "trailer",
    [
        "Total,21,300",
        "Total,,300",
        ",21,300",
        "合计,21,300",
        "Rows,2",
        "(2 rows)",
        "\nAverage,10.5,150\nMax,11,200\nSource: a broker",
    ],
)
def test_a_trailer_is_skipped_with_a_note(load, times, trailer):
    loaded = load(f"Date,Close,Volume\n{times[0]},10,100\n{times[1]},11,200\n{trailer}\n")
    assert prices(loaded) == [10, 11]
    assert loaded.frame["time"].dt.day().to_list() == [14, 15]
    assert any(note.startswith("Left out") for note in loaded.notes)


def test_a_total_under_the_symbols_is_no_symbol(load):
    assert prices(load("Ticker,Date,Close\nA,2024-03-14,10\nA,2024-03-15,11\nTotal,,21\n")) == [
        10,
        11,
    ]


@pytest.mark.parametrize(
    "form", ["2024-{:02}", "2024M{:02}", "{:02}/2024", "2024年{}月", "{1} 2024", "2024{:02}01.0"]
)
def test_months_without_a_day(load, form):
    loaded = load(f"Month,Close\n{form.format(2, 'Feb')},10.5\n{form.format(3, 'Mar')},11\n")
    assert loaded.frame["time"].to_list() == [dt.datetime(2024, month, 1) for month in (2, 3)]


def test_full_width_digits(load):
    assert prices(load("Date,Close\n2024-03-14,１２２７．９２\n2024-03-15,1228\n")) == [
        1227.92,
        1228,
    ]


@pytest.mark.parametrize("date", ["1 kwietnia 2024", "Arpil 1, 2024"])
def test_an_unreadable_last_date_is_no_trailer(load, date):
    with pytest.raises(ol.InputError, match="line 3"):
        load(f'Date,Close\n2024-03-29,10\n"{date}",11\n')


def test_a_coarsely_rounded_adjusted_close_gives_only_the_ratio(load):
    text = bars("Adj Close", [396, 400, 100], [0.01, 0.02, 0.02])
    assert prices(load(text)) == pytest.approx([99, 100, 100])


@pytest.mark.parametrize("date", ["202403", "2024년 03월 01일"])
def test_more_ways_to_write_a_date(load, date):
    assert load(f"Date,Close\n{date},10.5\n").frame["time"][0] == dt.datetime(2024, 3, 1)


def test_days_of_the_month_are_not_seconds(load):
    with pytest.raises(ol.InputError, match="column 'Day'"):
        load("Year,Month,Day,Close\n1990,1,2,10.5\n1990,1,3,10.6\n")


def test_timestamps_that_may_be_old_are_pointed_out(load):
    text = "timestamp,price\n63072000,10.5\n63072007,10.6\n"
    assert any("if they count from 1970" in note for note in load(text).notes)
    assert load(text, time_unit="s").frame["time"][0] == dt.datetime(1972, 1, 1)
