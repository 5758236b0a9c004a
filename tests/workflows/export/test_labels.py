import polars as pl
import pytest

import orderlab as ol
from orderlab.workflows.export import order_logs
from orderlab.workflows.export.lobster import LobsterOptions, export_lobster


class Scripted(ol.Trader):
    """Calls the method `at_N` at second N."""

    def on_wake(self):
        getattr(self, f"at_{self.now // ol.seconds(1)}", list)()
        self.wake_in(ol.seconds(1))


class Honest(Scripted):
    def at_0(self):
        self.limit(ol.SELL, 105, 8, peak=5)

    def at_6(self):
        self.limit(ol.BUY, 99, 2)

    def at_7(self):
        self.market(ol.SELL, 1)


class Spoofer(Scripted):
    conduct = "spoofing"

    def at_1(self):
        self.false = [self.limit(ol.BUY, 95, 500)]
        self.limit(ol.SELL, 120, 1)

    def at_2(self):
        self.cancel(self.false[0])

    def at_8(self):
        self.false.append(self.limit(ol.BUY, 94, 500))
        self.false.append(("other", self.at("other").limit(ol.BUY, 1, 9)))

    def conduct_orders(self):
        return self.false


class Ramper(Scripted):
    conduct = "ramping"

    def at_3(self):
        self.market(ol.BUY, 5)

    def at_4(self):
        self.market(ol.BUY, 3)


def labels(folder, *kinds):
    names = ("honest", "=spoofer", "ramper")
    traders = {name: {"kind": kind} for name, kind in zip(names, kinds, strict=False)}
    run = ol.run({"duration": "10s", "venues": {"main": {}, "other": {}}, "traders": traders})
    options = LobsterOptions(labels=True, period_gap=ol.seconds(2), plugins=list(kinds))
    files = export_lobster(run, folder, options).files
    return {file.stem: pl.read_csv(file).rows() for file in files if "labelled" in file.name}


@pytest.mark.parametrize("rows_at_once", [2, 1000])
def test_ground_truth(tmp_path, monkeypatch, rows_at_once):
    monkeypatch.setattr(order_logs, "ROWS_AT_ONCE", rows_at_once)
    found = labels(tmp_path, Honest, Spoofer, Ramper)
    assert found["main_labelled_periods"] == [
        ("iceberg", "honest", 0, 4, 1),
        ("spoofing", "'=spoofer", 1, 2, 1),
        ("ramping", "ramper", 3, 4, 2),
        ("self_trading", "honest", 7, 7, 2),
        ("spoofing", "'=spoofer", 8, 10, 1),
    ]
    assert found["other_labelled_periods"] == [("spoofing", "'=spoofer", 8, 10, 1)]
    assert [(row[0], *row[2:]) for row in found["main_labelled_orders"]] == [
        *[("iceberg", 1, 1, -1, 0, 4), ("iceberg", 1, 4, -1, 0, 4), ("spoofing", 2, 2, 1, 1, 2)],
        *[("ramping", 4, None, 1, 3, 3), ("ramping", 5, None, 1, 4, 4)],
        *[("self_trading", 6, 5, 1, 7, 7), ("self_trading", 7, None, -1, 7, 7)],
        ("spoofing", 8, 6, 1, 8, 10),
    ]
    tape = next(tmp_path.glob("main_*_message_5.csv")).read_text().splitlines()
    marked = [
        (row[1], tape[row[0] - 1].split(",", 1)[1]) for row in found["main_labelled_messages"]
    ]
    assert [line for conduct, line in marked if conduct == "spoofing"] == [
        *["1,2,500,950000,1", "3,2,500,950000,1", "1,6,500,940000,1"]
    ]
    assert [line for conduct, line in marked if conduct == "ramping"] == [
        *["4,1,5,1050000,-1", "4,4,3,1050000,-1"]
    ]


def test_a_market_without_misconduct_has_empty_labels(tmp_path):
    assert list(labels(tmp_path, Scripted).values()) == [[]] * 6


def test_a_faulty_list_of_orders_is_named(tmp_path):
    class Faulty(Spoofer):
        def conduct_orders(self):
            return None

    with pytest.raises(ol.InputError, match="conduct_orders of 'honest'"):
        labels(tmp_path, Faulty)
