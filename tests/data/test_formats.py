"""Containers and binary formats, limits on size, and files that hold no prices."""

# The tables of cases keep one case to a line.
# ruff: noqa: E501

import bz2
import datetime as dt
import gzip
import io
import lzma
import struct
import zipfile
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from orderlab.data import documents, source
from orderlab.data.prices.reader import load_prices, read_prices
from orderlab.errors import InputError

TIMES = [dt.datetime(2024, 3, 14, 9, 30, second, 250_000) for second in (0, 1, 2)]
PRICES = [1.14543, 1.14549, 1.1454]
SERIES = list(zip(TIMES, PRICES, strict=True))
FRAME = pl.DataFrame({"time": TIMES, "price": PRICES})
CSV = FRAME.write_csv().encode()


@pytest.fixture
def read(tmp_path):
    def read(content, name="prices", **options):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_prices(path, **options).rows()

    return read


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def workbook(sheets, stray=None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
            if stray:
                sheet.write(stray, 1)
    return buffer.getvalue()


def bi5():
    ticks = (
        struct.pack(
            ">3I2f", 1_800_250 + 1000 * at, round(price * 1e5) + 1, round(price * 1e5) - 1, 1, 2
        )
        for at, price in enumerate(PRICES)
    )
    return lzma.compress(b"".join(ticks), lzma.FORMAT_ALONE)


def dbn():
    library = pytest.importorskip("databento_dbn")
    header = library.Metadata(
        dataset="TEST", start=0, stype_in=library.SType.RAW_SYMBOL,
        stype_out=library.SType.INSTRUMENT_ID, schema=library.Schema.TRADES,
    )  # fmt: skip
    trades = (
        library.TradeMsg(
            publisher_id=1, instrument_id=5, ts_event=time, price=round(price * 1e9), size=1,
            action=library.Action.TRADE, side=library.Side.BID, depth=0, ts_recv=time + 900,
        )
        for time, price in zip(FRAME["time"].dt.epoch("ns"), PRICES, strict=True)
    )  # fmt: skip
    return bytes(header.encode()) + b"".join(map(bytes, trades))


def zstandard(content):
    """One frame that stores its content as it is."""
    return b"\x28\xb5\x2f\xfd\x00\x58" + (len(content) << 3 | 1).to_bytes(3, "little") + content


TABLE = [["Time", "Price"], *SERIES]
FILES = {
    "gzip": lambda: gzip.compress(CSV),
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped({"a/b.csv": CSV, "__MACOSX/a/._b.csv": "x", "README.txt": "x"}),
    "gzip in a zip": lambda: zipped({"b.csv.gz": gzip.compress(CSV)}),
    "Parquet": lambda: parquet(FRAME),
    "Parquet with pandas' index": lambda: parquet(FRAME.select("price", __index_level_0__="time")),
    "Parquet with pandas' two-level header": lambda: parquet(FRAME.select(pl.col("price").alias("('Close', 'A')"), pl.lit(1.0).alias("('Open', 'A')"), Date="time")),
    "Parquet in a zone": lambda: parquet(FRAME.with_columns(pl.col("time").dt.replace_time_zone("Asia/Tokyo"))),
    "Parquet of 32 bits": lambda: parquet(FRAME.cast({"price": pl.Float32})),
    "Parquet of decimals": lambda: parquet(FRAME.with_columns(price=pl.Series([Decimal(str(p)) for p in PRICES]))),
    "Parquet with date and clock": lambda: parquet(FRAME.select("price", date=pl.col("time").dt.date(), time=pl.col("time").dt.time())),
    "workbook": lambda: workbook({"notes": [["From our broker"]], "a": [["Prices"], [], *TABLE]}),
    "workbook with date and clock": lambda: workbook({"a": [["Date", "Time", "Last"], *((t.date(), t.time(), p) for t, p in SERIES)]}),
    "workbook of epoch times": lambda: workbook({"a": [TABLE[0], *zip(FRAME["time"].dt.epoch("us"), PRICES, strict=True)]}),
    "JSON": lambda: FRAME.write_json().encode(),
    "DBN": dbn,
    "DBN in Zstandard": lambda: zstandard(dbn()),
}  # fmt: skip


@pytest.mark.parametrize("name", FILES)
def test_format_is_known_by_content(read, name):
    assert read(FILES[name]()) == SERIES


@pytest.mark.parametrize("name", FILES)
def test_truncated_file_says_so(read, name):
    with pytest.raises(InputError, match="truncated"):
        read(FILES[name]()[:-9])


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
@pytest.mark.parametrize("shape", ["indexed", "numbered", "series"])
def test_pandas_json(read, orient, shape):
    frame = pd.DataFrame({"close": PRICES, "volume": [5, 1, 9]}, index=TIMES)
    shapes = {
        "indexed": frame,
        "numbered": frame.reset_index(names="time"),
        "series": frame["close"],
    }
    assert read(shapes[shape].to_json(orient=orient, date_format="iso")) == SERIES


@pytest.mark.filterwarnings("ignore:.*epoch")
def test_pandas_defaults_and_json_lines(read):
    frame = pd.DataFrame({"close": PRICES}, index=TIMES)
    assert read(frame.to_json()) == read(frame.to_csv()) == read(FRAME.write_ndjson()) == SERIES
    assert read(frame.reset_index().to_json(orient="values")) == SERIES


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (zipped({"a": CSV[:-9], "b": CSV}), "member"),
        (f'{{"a": [[1, 2]], "b": {FRAME.write_json()}}}', "member"),
        (workbook({"a": TABLE[:2], "b": TABLE}), "sheet"),
    ],
    ids=["zip", "JSON", "workbook"],
)
def test_several_tables_need_a_choice(read, content, option):
    with pytest.raises(InputError, match=f"'a', 'b'.*--{option}"):
        read(content)
    assert read(content, **{option: "b"}) == SERIES


def test_dukascopy_takes_day_hour_and_scale_from_the_path(read, tmp_path):
    assert read(bi5(), "EURUSD/2024/02/14/09h_ticks.bi5") == SERIES
    (tmp_path / "EURUSD/2024/02/14/10h_ticks.bi5").touch()
    (tmp_path / "EURUSD/2024/02/14/11h_ticks.bi5").write_bytes(bi5())
    assert read_prices(tmp_path / "EURUSD")["time"].dt.hour().to_list() == [9] * 3 + [11] * 3


def test_dukascopy_asks_for_what_the_path_lacks(read):
    with pytest.raises(InputError, match="--date"):
        read(bi5(), "09h_ticks.bi5")
    with pytest.raises(InputError, match="--scale"):
        read(bi5(), "09h_ticks.bi5", date="2024-03-14")
    assert read(bi5(), "09h_ticks.bi5", date="2024-03-14", scale=1e5) == SERIES


REFUSED = {
    "nothing": (b"", "is empty"),
    "blank lines": (b"\xef\xbb\xbf\n \n", "is empty"),
    "empty gzip": (gzip.compress(b""), "is empty"),
    "empty zip": (zipped({}), "is empty"),
    "empty workbook": (workbook({"a": []}), "is empty"),
    "empty Parquet": (parquet(FRAME.clear()), "no rows"),
    "only a header": ("time,price\n", "header but no rows"),
    "cut within a price": ("time,price\n09:30,101.5\n09:31,101.25\n09:32,10", "truncated"),
    "cut within a time": ("price,time\n5,1710408600\n5,1710408601\n5,171040860", "truncated"),
    "cut before a price": ("time,price,size\n09:30,101.5,1\n09:31,101.5,1\n09:3", "truncated"),
    "prose": ("Dear all,\nthe prices follow on Monday.\n", "not a price file"),
    "people": ("name,age,height\nAda,36,1.7\n", "no column of times"),
    "only prices": ("price\n1.5\n1.6\n", "both a time and a number"),
    "only volumes": ("date,volume\n2024-03-14,5\n", "no column of prices"),
    "no prices": ("date,price\n2024-03-14,\n", "no row has a price"),
    "picture": (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "neither text nor"),
    "web page": ("<!DOCTYPE html><title>404</title>", "web page"),
    "LFS pointer": ("version https://git-lfs.github.com/spec/v1\nsize 12\n", "Git LFS"),
    "7z": (b"7z\xbc\xaf\x27\x1c", "unpack it"),
    "rounded times": ("time,price\n1.71041E+12,5\n", "lost digits"),
    "error from an API": ('{"error": "no such symbol"}', "holds no table"),
    "repeated key": ('{"1710408600": 5, "1710408600": 6}', "twice"),
    "uneven lists": ('{"t": [1, 2], "c": [5]}', "differ in length"),
    "endless line": ("1," * 2**20, "line longer than the limit"),
    "endless row": ("1," * 3000 + "\n", "columns, past the limit"),
    "deep list": ("[" * 100_000, "nested too deeply"),
    "deep object": ('{"a":' * 100 + "1" + "}" * 100, "nested too deeply"),
    "deep packing": (
        gzip.compress(gzip.compress(gzip.compress(gzip.compress(CSV)))),
        "packed more",
    ),
    "stray cell": (workbook({"a": TABLE}, stray="XFD1048576"), "stray cell"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusal_names_the_file_and_the_cause(read, name):
    content, cause = REFUSED[name]
    with pytest.raises(InputError, match=f"prices: .*{cause}"):
        read(content)


def test_missing_file_and_plain_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_prices(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        load_prices(tmp_path)


def test_enormous_unpacking_is_refused_early(read, monkeypatch):
    monkeypatch.setattr(source, "RATIO_APPLIES_FROM_BYTES", 2**20)
    rows = b"1710408600,5\n" * 4_000_000  # beyond what gzip reads ahead, times 200
    with pytest.raises(InputError, match="200 times its size"):
        read(zipped({"a.csv": rows}))
    # The damaged end, which also brings the whole file within the ratio, is never reached.
    with pytest.raises(InputError, match="200 times its size"):
        read(gzip.compress(rows) + b"x" * 2**20)


def test_limits_on_size(read, monkeypatch):
    monkeypatch.setattr(documents, "MAX_JSON_BYTES", 50)
    with pytest.raises(InputError, match="MiB for JSON"):
        read(FRAME.write_json())
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 50)
    with pytest.raises(InputError, match="split it"):
        read(CSV)
