"""One small order flow, and a writer of it for each order-by-order format."""

import datetime as dt
import random
import struct
from types import SimpleNamespace

MIDNIGHT = 1_710_388_800 * 10**9  # 2024-03-14 in New York
OPEN = 34_200 * 10**9


def flow(count=300, seed=1):
    """Rows of (time of day, action, id, side, cents, size, what is left), and the final orders."""
    rng, live, rows = random.Random(seed), {}, []
    for number in range(1, count + 1):
        time = OPEN + number * 10**7
        if len(live) < 6 or rng.random() < 0.5:
            side = rng.choice((1, -1))
            live[number] = order = [side, 10_000 - side * rng.randint(1, 5), rng.randint(1, 90)]
            rows.append((time, "add", number, *order, order[2]))
            continue
        action, name = rng.choice(("cancel", "delete", "fill")), rng.choice(list(live))
        if action == "fill":
            same = [each for each in live if live[each][0] == live[name][0]]
            name = min(same, key=lambda each: (-live[each][0] * live[each][1], each))
        side, price, left = live[name]
        size = left if action == "delete" else rng.randint(1, left)
        live[name][2] -= size
        rows.append((time, action, name, side, price, size, left - size))
        if size == left:
            del live[name]
    return rows, live


def lobster(rows):
    types = {"add": 1, "cancel": 2, "delete": 3, "fill": 4}
    return "".join(
        f"{time / 1e9:.9f},{types[action]},{name},{size},{price * 100},{side}\n"
        for time, action, name, side, price, size, _ in rows
    ).encode()


def itch_message(kind, time, layout, *fields, locate=7):
    body = kind.encode() + struct.pack(">HH", locate, 0) + time.to_bytes(6)
    body += struct.pack(f">{layout}", *fields)
    return len(body).to_bytes(2) + body


def itch_add(time, name, side, cents, size, stock=b"TEST    ", locate=7):
    fields = name, b"B" if side > 0 else b"S", size, stock, cents * 100
    return itch_message("A", time, "QcI8sI", *fields, locate=locate)


def itch(rows):
    messages = []
    for time, action, name, side, price, size, _ in rows:
        others = {
            "cancel": ("X", time, "QI", name, size),
            "delete": ("D", time, "Q", name),
            "fill": ("E", time, "QIQ", name, size, time),
        }
        is_add = action == "add"
        messages.append(
            itch_add(time, name, side, price, size) if is_add else itch_message(*others[action])
        )
    return b"".join(messages)


def mbo_records(rows):
    """Rows of (time, action, side, price in 1e-9, size, id, flags)."""
    for time, action, name, side, price, size, _ in rows:
        own, other = ("B", "A") if side > 0 else ("A", "B")
        time, price = MIDNIGHT + time, price * 10**7
        if action == "fill":
            yield time, "T", other, price, size, 0, 0
            yield time, "F", own, price, size, name, 0
        yield time, "A" if action == "add" else "C", own, price, size, name, 128


def mbo_csv(records, pretty=False):
    lines = ["ts_recv,ts_event,publisher_id,instrument_id,action,side,price,size,order_id,flags"]
    for time, action, side, price, size, name, flags in records:
        if pretty:
            second = dt.datetime.fromtimestamp(time // 10**9, dt.UTC)
            time, price = f"{second:%FT%T}.{time % 10**9:09}Z", f"{price / 1e9:.9f}"
        lines.append(f"{time},{time},2,11,{action},{side},{price},{size},{name},{flags}")
    return "\n".join([*lines, ""]).encode()


def dbn(records, instruments=(11,)):
    import databento_dbn as library

    days = {"start_date": dt.date(2024, 3, 14), "end_date": dt.date(2024, 3, 15)}
    mappings = [
        SimpleNamespace(raw_symbol=f"S{at}", intervals=[SimpleNamespace(symbol=str(at), **days)])
        for at in instruments
    ]
    metadata = library.Metadata(
        dataset="XNAS.ITCH",
        start=MIDNIGHT,
        stype_in=library.SType.RAW_SYMBOL,
        stype_out=library.SType.INSTRUMENT_ID,
        schema=library.Schema.MBO,
        mappings=mappings,
    )
    return metadata.encode() + b"".join(
        struct.pack("<BBHIQQqIB", 14, 160, 2, at, time, name, price, size, flags)
        + struct.pack("<BccQiI", 0, action.encode(), side.encode(), time, 0, 0)
        for time, action, side, price, size, name, flags in records
        for at in instruments
    )


NAMED = {
    "columns": {"time": "ms", "order_id": "ref", "action": "what", "size": "qty"},
    "sizes": "change",
    "side_of": "maker",
}


def named(rows):
    lines = [
        f"{(MIDNIGHT + time) // 10**6},o-{name},{action},{'buy' if side > 0 else 'sell'},"
        f"{price / 100},{size}"
        for time, action, name, side, price, size, _ in rows
    ]
    return "\n".join(["ms,ref,what,side,price,qty", *lines, ""]).encode()


def tardis(folder, levels, trades=()):
    """Levels are (ms, is_snapshot, side, price, amount), and trades (ms, side, price, amount)."""

    def save(kind, column, rows):
        lines = [f"exchange,symbol,timestamp,local_timestamp,{column},side,price,amount"]
        for ms, *cells in rows:
            time = (MIDNIGHT + OPEN) // 1000 + ms * 1000
            lines.append(",".join(map(str, ["x", "BTC", time, time, *cells])).lower())
        (folder / f"x_{kind}_BTC.csv").write_text("\n".join([*lines, ""]))
        return folder / f"x_{kind}_BTC.csv"

    if trades:
        save("trades", "id", [(ms, "", *cells) for ms, *cells in trades])
    return save("incremental_book_L2", "is_snapshot", levels)


FORMATS = {
    "TEST_2024-03-14_34200000_57600000_message_50.csv": (lobster, {}),
    "03142024.NASDAQ_ITCH50": (itch, {}),
    "raw.mbo.csv": (lambda rows: mbo_csv(mbo_records(rows)), {}),
    "pretty.mbo.csv": (lambda rows: mbo_csv(mbo_records(rows), pretty=True), {}),
    "test.mbo.dbn": (lambda rows: dbn(mbo_records(rows)), {}),
    "named.csv": (named, NAMED),
}
