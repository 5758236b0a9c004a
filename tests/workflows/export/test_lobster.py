import json
from functools import partial

import polars as pl
import pytest
from small_markets import puppets, save, tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.data.orders.lobster.files import read_book, read_messages
from orderlab.runs.side_by_side import SideBySide
from orderlab.workflows.export import order_logs
from orderlab.workflows.export.lobster import LobsterOptions, export_lobster


class Restless(ol.Trader):
    """Sends every kind of request, on every venue."""

    def on_start(self):
        self.sent = []

    def on_wake(self):
        desk, draw = (
            self.at("main" if self.rng.chance(0.5) else "Other/2"),
            partial(self.rng.integers, 0),
        )
        side, price, qty, choice = self.rng.sign(), 97 + draw(7), 1 + draw(30), draw(8)
        if choice < 4:
            peak, lifetime = 4 * (choice == 0), ol.millis(300) * (choice == 1)
            self.sent.append((desk, desk.limit(side, price, qty, peak=peak, lifetime=lifetime)))
        elif choice == 4:
            desk.market(side, qty)
        elif choice == 5:
            desk.stop(side, price, qty, limit=price)
        elif self.sent:
            desk, order = self.sent[-1 - draw(min(5, len(self.sent)))]
            desk.amend(order, draw(20), price if choice == 6 else None)
        self.wake_in(ol.millis(1 + draw(100)))


def restless(record="trades", **venue):
    traders = {"a": {"kind": Restless, "count": 3}, "b": {"kind": Restless, "latency": "20ms"}}
    venues = {"main": {"tick": 0.01, **venue}, "Other/2": {"tick": 0.5, **venue}}
    scenario = {"duration": "8s", "step": "50ms", "venues": venues, "traders": traders}
    return ol.run(scenario | {"start": "09:30"}, record=record)


def export(run, folder, **options):
    return export_lobster(run, folder, LobsterOptions(**options)).files


VENUES = {
    "continuous": {},
    "per step": {"intake": "step"},
    "midpoint": {"mechanism": {"price": "midpoint"}},
    "pro rata": {"mechanism": {"priority": "pro_rata", "self_trade": "cancel_resting"}},
    "call": {"mechanism": {"kind": "call", "interval": "700ms"}},
}


@pytest.mark.parametrize("name", VENUES)
def test_export_is_the_engines_book_and_replays_exactly(tmp_path, monkeypatch, name):
    monkeypatch.setattr(order_logs, "ROWS_AT_ONCE", 101)
    run = restless("orders", **VENUES[name])
    files = export(run, tmp_path / "stored", levels=7)
    for venue, message_file, book_file in zip(
        ("main", "Other/2"), files[::2], files[1::2], strict=True
    ):
        messages, book = read_messages(message_file), read_book(book_file)
        for (time,), levels in run.book.filter(venue=venue).group_by("time"):
            row = book.row((messages["time"] <= time + ol.hours(9.5)).sum() - 1)
            for side, at in (("sell", 0), ("buy", 2)):
                shown = [
                    (p / 10_000, q) for p, q in zip(row[at::4], row[at + 1 :: 4], strict=True) if q
                ]
                assert shown == levels.filter(side=side).select("price", "qty").rows()
        prints, trades = messages.filter(pl.col("type") >= 4), run.trades.filter(venue=venue)
        assert prints["size"].to_list() == trades["qty"].to_list() != []
        assert (prints["price"] / 10_000).to_list() == pytest.approx(trades["price"].to_list())
        assert messages.filter(type=1)["order_id"].is_unique().all()
        assert (book["bid_price_1"] >= book["ask_price_1"]).any() == (name == "call")
        counts = ol.replay(message_file, book_file, resync=venue == "main").counts
        assert counts["rows_matched"] == counts["rows_compared"] >= messages.height - 1 > 100
    again = export(
        restless("metrics", **VENUES[name]), tmp_path / "again", levels=7, plugins=[Restless]
    )
    assert [file.read_text() for file in again] == [file.read_text() for file in files]


def test_messages_of_an_iceberg_an_amendment_and_a_midpoint_trade(tmp_path):
    simulation, seller, buyer = puppets(mechanism={"price": "midpoint"})
    order = seller.limit(ol.SELL, 10, 25, peak=10)
    buyer.market(ol.BUY, 12)
    seller.amend(order, qty=6)
    seller.amend(order, price=11)
    buyer.limit(ol.BUY, 12, 4)
    files = export(simulation.run(1), tmp_path, levels=1)
    assert read_messages(files[0]).drop("time", "direction").rows() == [
        *[(1, 1, 10, 100_000), (4, 1, 10, 100_000), (1, 2, 10, 100_000), (4, 2, 2, 100_000)],
        *[(2, 2, 2, 100_000), (3, 2, 6, 100_000), (1, 3, 6, 110_000)],
        *[(5, 0, 4, 115_000), (2, 3, 4, 110_000)],
    ]
    assert files[0].name == "main_1970-01-01_0_1_message_1.csv"
    assert files[1].read_text().startswith("100000,10,-9999999999,0\n9999999999,0,")


def test_a_fine_tick_keeps_every_digit(tmp_path):
    simulation, trader = puppets(1, tick=1e-6)
    trader.limit(ol.BUY, 1_234_567, 1)
    exported = export_lobster(simulation.run(1), tmp_path, LobsterOptions())
    assert read_messages(exported.files[0])["price"].to_list() == [1_234_567]
    assert "--scale 1000000" in exported.notes[0]


def test_each_run_of_a_side_by_side_result(tmp_path):
    both = SideBySide.of({"A": ol.run(tiny()), "a": ol.run(tiny(), seed=2)}, "", [])
    files = export(both, tmp_path)
    assert [file.name.partition("_")[0] for file in files[::2]] == ["A-main", "a-main-2"]
    assert files[0].read_text() != files[2].read_text()


def test_a_run_that_does_not_repeat_leaves_nothing(tmp_path):
    run = ol.run(tiny())
    run.manifest["seed"] += 1
    with pytest.raises(ol.InputError, match="did not repeat"):
        export(run, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_what_cannot_be_exported(tmp_path):
    simulation = ol.Simulation(seed=1)
    simulation.add(ol.Trader())
    with pytest.raises(ol.InputError, match='record="orders"'):
        export(simulation.run(1), tmp_path)
    with pytest.raises(ol.InputError, match="has no orders"):
        export(ol.sweep(tiny(), vary={}, runs=2, jobs=1), tmp_path)
    with pytest.raises(ol.InputError, match="--levels"):
        export(ol.run(tiny()), tmp_path, levels=0)


def test_command_needs_the_plugin_and_never_overwrites_unasked(tmp_path, capsys):
    plugin = tmp_path / "mine.py"
    plugin.write_text(
        "import orderlab as ol\nclass Mine(ol.Trader):\n"
        "    def on_wake(self): self.limit(ol.BUY, 7, 3)\n"
    )
    scenario = save({"duration": "1s", "traders": {"me": {"kind": "Mine"}}}, tmp_path / "s.toml")
    ol.run(scenario, plugins=plugin, out=tmp_path / "run")
    command = ["export", str(tmp_path / "run"), "--format", "lobster", "--json"]
    assert main(command) == 2
    assert "--plugin" in capsys.readouterr().err
    command += ["--plugin", str(plugin)]
    assert main(command) == 0
    messages = tmp_path / json.loads(capsys.readouterr().out)["files"][0]
    messages.write_text("mine")
    assert (main(command), messages.read_text()) == (2, "mine")
    assert main([*command, "--overwrite"]) == 0
    assert messages.read_text() == "0.000000000,1,1,3,70000,1\n"
