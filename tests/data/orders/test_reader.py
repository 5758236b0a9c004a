"""What holds for every vendor."""

import gzip
import random
from collections import Counter

import order_files
import polars as pl
import pytest
from order_files import FORMATS, MIDNIGHT, NAMED, flow

import orderlab as ol
from orderlab.data import delimited
from orderlab.data.orders import record
from orderlab.data.orders.reader import OrderOptions, open_record

ROWS, LIVE = flow()
TEXTS = [name for name in FORMATS if name.endswith(".csv")]


def written(folder, name, change=bytes, rows=ROWS):
    write, options = FORMATS[name]
    (folder / name).write_bytes(change(write(rows)))
    return folder / name, options


def final_book(path, options):
    last = pl.concat(open_record(path, OrderOptions(**options)).walk(5)).row(-1, named=True)
    return {
        (side, round(last[f"{name}_price_{at}"] * 100)): last[f"{name}_size_{at}"]
        for name, side in (("bid", 1), ("ask", -1))
        for at in range(1, 6)
        if last[f"{name}_size_{at}"]
    }


@pytest.mark.parametrize("name", FORMATS)
def test_one_flow_gives_one_book_in_every_format(tmp_path, monkeypatch, name):
    monkeypatch.setattr(record, "CELLS_AT_ONCE", 500)
    monkeypatch.setattr(delimited, "STREAM_BYTES", 3000)
    path, options = written(tmp_path, name, gzip.compress)
    sizes = Counter()
    for side, price, left in LIVE.values():
        sizes[side, price] += left
    assert final_book(path, options) == sizes
    trades = ol.read_orders(path, **options).filter(kind="trade")
    fills = [(MIDNIGHT + row[0], -row[3], row[4] / 100, row[5]) for row in ROWS if row[1] == "fill"]
    assert trades.select(pl.col("time").dt.epoch("ns"), "side", "price", "size").rows() == fills
    counts = ol.replay(path, **options).counts
    assert counts["volume"] == counts["executed_shares"] == sum(fill[3] for fill in fills)
    assert counts["best_bid"] == max(price for side, price in sizes if side > 0) / 100
    assert counts["unknown_orders"] == counts["crossed"] == 0


def quoted(text):
    return b"".join(b'"' + line.replace(b",", b'","') + b'"\n' for line in text.splitlines())


HABITS = {
    "windows": lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"),
    "utf-16": lambda text: text.decode().replace(",", "\t").encode("utf-16"),
    "semicolons": lambda text: text.replace(b",", b";").replace(b".", b","),
    "quoted": quoted,
    "blank lines": lambda text: text.replace(b"\n", b"\n\n"),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", TEXTS)
def test_text_reads_the_same_as_people_save_it(tmp_path, name, habit):
    path, options = written(tmp_path, name, rows=ROWS[:40])
    clean = ol.read_orders(path, **options).drop("row")
    path.write_bytes(HABITS[habit](path.read_bytes()))
    assert ol.read_orders(path, **options).drop("row").equals(clean)


def test_parquet_and_zstandard(tmp_path):
    path, _ = written(tmp_path, "named.csv")
    clean = ol.read_orders(path, **NAMED).drop("row")
    frame = pl.read_csv(path).with_columns(pl.col("ms").cast(pl.Datetime("ms")))
    frame.write_parquet(tmp_path / "named.parquet")
    assert ol.read_orders(tmp_path / "named.parquet", **NAMED).drop("row").equals(clean)
    text = path.read_bytes()
    # One frame of one block that is stored as it is.
    packed = b"\x28\xb5\x2f\xfd\x00\x58" + (len(text) << 3 | 1).to_bytes(3, "little") + text
    (tmp_path / "named.csv.zst").write_bytes(packed)
    assert ol.read_orders(tmp_path / "named.csv.zst", **NAMED).drop("row").equals(clean)


@pytest.mark.parametrize("name", FORMATS)
def test_a_cut_file_is_refused(tmp_path, name):
    path, options = written(tmp_path, name, lambda whole: whole[:-9])
    with pytest.raises(ol.InputError, match=r"truncated|cut"):
        ol.read_orders(path, **options)


@pytest.mark.parametrize("name", FORMATS)
def test_rows_out_of_order_are_refused_with_their_place(tmp_path, name):
    path, options = written(tmp_path, name, rows=[*ROWS, ROWS[0]])
    with pytest.raises(ol.InputError, match=r"(line|message|record) \d+ is over a second earlier"):
        ol.read_orders(path, **options)


@pytest.mark.parametrize("name", ["03142024.NASDAQ_ITCH50", "test.mbo.dbn"])
@pytest.mark.filterwarnings("ignore::orderlab.OrderlabWarning")
def test_damaged_binary_files_are_read_or_refused(tmp_path, name):
    rng, whole, refused = random.Random(17), FORMATS[name][0](ROWS[:25]), 0
    for number in range(80):
        damaged = bytearray(whole)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(damaged))
            damaged[at : at + rng.choice((1, 1, 1, 0, 5))] = rng.choice((b"\xff", rng.randbytes(1)))
        path = tmp_path / f"{number}_2024-03-14"
        path.write_bytes(damaged)
        try:
            assert pl.concat(open_record(path).walk()).height
        except ol.InputError:
            refused += 1
    assert 0 < refused < 80


def test_symbols_are_never_mixed(tmp_path):
    (tmp_path / "two.dbn").write_bytes(order_files.dbn(order_files.mbo_records(ROWS), (11, 12)))
    with pytest.raises(ol.InputError, match=r"record 2 .* 'S11', 'S12'; choose one with --symbol"):
        ol.read_orders(tmp_path / "two.dbn")
    with pytest.raises(ol.InputError, match="unknown symbol 'X'"):
        ol.read_orders(tmp_path / "two.dbn", symbol="X")
    one = ol.read_orders(written(tmp_path, "test.mbo.dbn")[0]).drop("symbol", "row")
    for symbol in ("s12", "12"):
        assert ol.read_orders(tmp_path / "two.dbn", symbol=symbol).drop("symbol", "row").equals(one)


def test_days_in_a_row_each_start_empty(tmp_path):
    for day, price in (("14", 1000000), ("15", 990000)):
        (tmp_path / f"X_2024-03-{day}_message_1.csv").write_text(f"34200.5,1,1,5,{price},1\n")
    assert final_book(tmp_path, {}) == {(1, 9900): 5}
    with pytest.raises(ol.InputError, match="earlier"):
        ol.read_orders(sorted(tmp_path.iterdir(), reverse=True))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "layout is not known.*'ms'.*--columns"),
        ({**NAMED, "sizes": None}, "--sizes"),
        ({**NAMED, "side_of": None}, r"line \d+.*--side-of"),
        ({**NAMED, "columns": "time=msec"}, "did you mean 'ms'"),
        ({**NAMED, "actions": {"add": "ad"}}, "did you mean 'add'"),
    ],
)
def test_named_columns_ask_for_what_they_need(tmp_path, options, cause):
    with pytest.raises(ol.InputError, match=cause):
        ol.read_orders(written(tmp_path, "named.csv")[0], **options)


@pytest.mark.parametrize(
    ("sizes", "cells"), [("total", (1.5, 2, 0.25)), ("change", (1.5, 2, -1.25))]
)
def test_named_levels(tmp_path, sizes, cells):
    text = "time,side,price,size\n"
    for second, (level, size) in enumerate(zip(("b,9.5", "s,10", "b,9.5"), cells, strict=True)):
        text += f"2024-03-14 09:30:0{second},{level},{size}\n"
    (tmp_path / "l.csv").write_text(text)
    assert final_book(tmp_path / "l.csv", {"sizes": sizes}) == {(1, 950): 0.25, (-1, 1000): 2}
    first = ol.read_orders(tmp_path / "l.csv", sizes=sizes, timezone="Asia/Tokyo")["time"][0]
    assert first.isoformat() == "2024-03-14T00:30:00+00:00"


def test_a_tick_that_is_set_rounds_orders_away_from_the_market(tmp_path):
    (tmp_path / "m.csv").write_text("34200.1,1,1,5,999950,1\n34200.2,1,2,5,1000001,-1\n")
    assert open_record(tmp_path / "m.csv").tick == 0.0001
    result = ol.replay(tmp_path / "m.csv", tick=0.01)
    assert (result.counts["best_bid"], result.counts["best_ask"]) == (99.99, 100.01)
    assert any("off the tick" in note for note in result.notes)


def test_many_orders_come_and_go_by_id(tmp_path):
    rows, live = flow(5000, seed=2)
    path, options = written(tmp_path, "test.mbo.dbn", rows=rows)
    assert sum(final_book(path, options).values()) == sum(left for *_, left in live.values())


def test_a_change_adds_an_older_order_but_not_one_just_deleted(tmp_path):
    rows = ["1,created,9.5", "1,deleted,9.5", "1,changed,9.5", "2,changed,9.25"]
    lines = [f"2024-03-14 09:30:0{at},{row},bid,4" for at, row in enumerate(rows)]
    (tmp_path / "o.csv").write_text("\n".join(["time,order_id,action,price,side,size", *lines, ""]))
    assert final_book(tmp_path / "o.csv", {"sizes": "total"}) == {(1, 925): 4}
