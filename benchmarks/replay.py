"""Replay of an hour of the E-mini: its speed and fills beside hftbacktest, and its growth.

    python benchmarks/replay.py FILE [speed|fills|queue|growth ...] [--python PYTHON]

FILE is esh4-glbx-mdp3-20231225.mbo.dbn.zst, from the test data of NautilusTrader. PYTHON has
hftbacktest installed; by default an environment is made for it under build/.
"""

import argparse
import gc
import json
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from harness import HERE, cpu_seconds, python_with
from scaling import apart

import orderlab as ol
from orderlab.data.databento import dbn_records
from orderlab.data.orders.reader import OrderOptions, open_record
from orderlab.data.source import open_source
from orderlab.traders.recorded.windows import record_scenario

OPEN = 1_703_545_200 * 10**9  # 2023-12-25 23:00 UTC
START = OPEN + ol.seconds(1)
TICK, WAKE, PATIENCE, PAIRS = 0.25, ol.millis(100), ol.seconds(60), 60
# A lone order of one lot joins the best bid, and another the best ask, every ten seconds.
PROBES = [(START + ol.seconds(at), side) for at in range(0, 3530, 10) for side in (1, -1)]
RULES = (
    "on the file as it is",
    "without aggressors' own fills",
    "and with icebergs' refills as new orders",
    "and with moved or enlarged orders as new ones",
)
Peer = Callable[..., Any]


class Quoter(ol.Trader):
    """Keeps one lot at each best price, within a position of five."""

    def on_start(self) -> None:
        self.quotes = {ol.BUY: (0, 0), ol.SELL: (0, 0)}

    def on_wake(self) -> None:
        self.wake_in(WAKE)
        for side, price in ((ol.BUY, self.best_bid), (ol.SELL, self.best_ask)):
            order, quoted = self.quotes[side]
            if self.remaining(order):
                if quoted == price:
                    continue
                self.cancel(order)
            if side * self.position < 5:
                self.quotes[side] = self.limit(side, price, 1, post_only=True), price


class Probe(ol.Trader):
    filled = 0

    def on_fill(self, fill: ol.Fill) -> None:
        self.filled = fill.time


def decoded(file: Path) -> tuple[bytes, np.ndarray]:
    """A header without the symbols, which hold for one day only, and the file's records."""
    with open_source(file) as source:
        metadata, *records = (record for some in dbn_records(source) for record in some)
    kept = ("dataset", "start", "stype_in", "stype_out", "schema")
    header = type(metadata)(**{name: getattr(metadata, name) for name in kept}).encode()
    return header, np.frombuffer(b"".join(map(bytes, records)), records[0]._dtypes)


def start_peer(python: str, file: Path, folder: Path) -> Peer:
    np.save(folder / "records.npy", decoded(file)[1])
    command = [python, HERE / "replay_peer.py", folder / "records.npy"]
    peer: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(work: str, book: str, *arguments: object) -> Any:
        print(json.dumps([work, book, arguments]), file=peer.stdin, flush=True)
        return json.loads(peer.stdout.readline())

    return ask


def speed(file: Path, peer: Peer) -> None:
    """Each side starts from its own array of events, and its set-up is not timed."""

    def ours(work: str) -> tuple[float, float]:
        scenario = record_scenario(file, start=START if work == "quoting" else None)
        simulation = ol.Simulation.from_scenario(scenario, record="metrics")
        quoter = simulation.add(Quoter()) if work == "quoting" else None
        gc.collect()  # the run before is no part of this one
        seconds = cpu_seconds(simulation.advance)
        if quoter is None:
            return simulation.add(ol.Trader()).best_bid * TICK, seconds
        return quoter.bought + quoter.sold, seconds

    events = open_record(file).messages
    for work, result, target in (("bare", "final bid", 1.5), ("quoting", "fills", 0.5)):
        rounds = [
            (ours(work), peer(work, "hash map", START), peer(work, "vector", START))
            for _ in range(PAIRS + 1)
        ][1:]
        times = np.array(rounds)[:, :, 1]
        own, *books = np.median(times, axis=0)
        ratios = times[:, 1 + np.argmin(books)] / times[:, 0]
        low, ratio, high = np.quantile(ratios, [0.25, 0.5, 0.75])
        rates = " and ".join(f"{events / seconds:,.0f}" for seconds in books)
        print(
            f"{work}: {events / own:,.0f} events a second against {rates}; {ratio:.2f} times as "
            f"fast (quartiles {low:.2f}, {high:.2f}), target {target}: "
            f"{'met' if ratio >= target else 'missed'}; "
            f"{result} {rounds[0][0][0]:g} against {rounds[0][2][0]:g}"
        )


def probed(file: Path, options: OrderOptions | None = None, **more: Any) -> list[tuple[float, int]]:
    """Each probe's price, and when it filled or else 0. Each has a run of its own."""
    found = []
    for sent, side in PROBES:
        scenario = record_scenario(file, options, sent, sent + PATIENCE, **more)
        simulation = ol.Simulation.from_scenario(scenario, record="metrics")
        probe = simulation.add(Probe())
        simulation.advance(1)
        price = probe.best_bid if side > 0 else probe.best_ask
        probe.limit(side, price, 1)
        simulation.advance()
        found.append((price * TICK, probe.filled and sent + probe.filled))
    return found


def fills(file: Path, peer: Peer) -> None:
    found = probed(file)
    for count, rule in enumerate(RULES):
        peer("respell", "", *(at < count for at in range(3)))
        differences = [
            (sent, side, price, ours, theirs)
            for (sent, side), (price, ours) in zip(PROBES, found, strict=True)
            if ours != (theirs := peer("fill_time", "vector", sent, side, price, PATIENCE)[0])
        ]
        print(f"fills, {rule}: {len(PROBES) - len(differences)} of {len(PROBES)} fare alike")
    peer("respell", "", False, False, False)
    for sent, side, price, *times in differences:
        ours, theirs = (f"{(time - OPEN) / 1e9:.9f}" if time else "never" for time in times)
        print(f"  {side:+} at {price} from {(sent - OPEN) / 1e9:g}: ours {ours}, theirs {theirs}")


def without_ids(file: Path, path: Path) -> OrderOptions:
    """Write the same market as totals by price and trades, and say how to read that."""
    rows = pl.concat(open_record(file).walk()).with_columns(pl.col("time").dt.epoch("ns").cum_max())
    orders: dict[int, tuple[int, float, float]] = {}
    totals: dict[tuple[int, float], float] = {}
    touched: dict[tuple[int, float], None] = {}
    lines = []
    columns = "time", "kind", "side", "price", "size", "order_id", "last", "auction"
    for time, kind, side, price, size, name, last, auction in rows.select(columns).iter_rows():
        if kind == "trade" and not auction:
            lines.append((time, "trade", side, price, size))
        elif kind in ("add", "reduce", "modify"):
            _, was_price, was_size = orders.get(name, (side, price, 0))
            left = was_size - size if kind == "reduce" else size
            orders[name] = side, price, left
            for level, change in (((side, was_price), -was_size), ((side, price), left)):
                totals[level], touched[level] = totals.get(level, 0) + change, None
        if last:
            lines += [(time, "modify", *level, totals[level]) for level in touched]
            touched.clear()
    table = pl.DataFrame(lines, ["time", "action", "side", "price", "size"], orient="row")
    # Levels cannot be crossed, so the book that the opening auction left stands as a snapshot.
    before = table.filter(pl.col("time") <= OPEN, action="modify")
    before = before.unique(["side", "price"], keep="last", maintain_order=True)
    later = table.filter(pl.col("time") > OPEN)
    pl.concat([before.with_columns(time=pl.lit(OPEN)), later]).write_parquet(path)
    return OrderOptions(sizes="total", side_of="taker")


def queue(file: Path, folder: Path) -> None:
    options = without_ids(file, folder / "levels.parquet")
    truth = [time for _, time in probed(file)]
    print(f"queue: with order ids, {np.count_nonzero(truth)} of {len(truth)} orders fill")
    for setting in ("cautious", "hopeful"):
        times = [time for _, time in probed(folder / "levels.parquet", options, queue=setting)]
        ours, true = (np.array([time or 2**62 for time in each]) for each in (times, truth))
        both = (ours < 2**62) & (true < 2**62)
        print(
            f"  {setting}: {np.count_nonzero(times)} fill; {(ours == true).sum()} fare alike, "
            f"{(ours < true).sum()} sooner and {(ours > true).sum()} later; where both fill, "
            f"the mean error is {(ours - true)[both].mean() / 1e9:+.2f} s"
        )


def lengthened(file: Path, path: Path, hours: int) -> None:
    """The hour of trading again and again, each time from its snapshot."""
    header, records = decoded(file)
    with path.open("wb") as output:
        output.write(header)
        for hour in range(hours):
            shifted = records.copy()
            for clock in ("ts_event", "ts_recv"):
                shifted[clock] = np.maximum(records[clock], OPEN) + hour * ol.seconds(3601)
            output.write(shifted.tobytes())


def command(path: Path) -> float:
    ol.replay  # noqa: B018 (its imports are not timed)
    return cpu_seconds(lambda: ol.replay(path))


def backtest(path: Path) -> float:
    def run() -> None:
        ol.Simulation.from_scenario(record_scenario(path), record="metrics").advance()

    return cpu_seconds(run)


def growth(file: Path, folder: Path) -> None:
    for hours in (5, 50):
        lengthened(file, folder / f"{hours}.dbn", hours)
    for work in (backtest, command):
        pairs = [[apart(work, folder / f"{hours}.dbn") for hours in (5, 50)] for _ in range(2)]
        (short, small), (long, large) = np.median(pairs, axis=0)
        ratio = statistics.median(second[0] / first[0] for first, second in pairs)
        print(
            f"growth of a {work.__name__}, from 5 hours to 50: {short:.1f} to {long:.1f} s, "
            f"{ratio:.1f} times; {small:.0f} to {large:.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("parts", nargs="*", default=["speed", "fills", "queue", "growth"])
    parser.add_argument("--python")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, peer = Path(name), None
        for part in given.parts:
            if part in ("speed", "fills"):
                python = given.python or python_with("hftbacktest", ["hftbacktest==2.4.4"])
                peer = peer or start_peer(python, given.file, folder)
                {"speed": speed, "fills": fills}[part](given.file, peer)
            else:
                {"queue": queue, "growth": growth}[part](given.file, folder)


if __name__ == "__main__":
    main()
