import gc
import signal
import subprocess
import sys
import time
import weakref

import pytest
from small_markets import Puppet, tiny

import orderlab as ol


class Seller(ol.Trader):
    def on_wake(self):
        self.market(ol.SELL, 100)
        self.wake_in(ol.seconds(5))


def test_a_python_trader_joins_a_compiled_market():
    simulation = ol.Simulation.from_scenario("gao2024/normal-day")
    seller = simulation.add(Seller(), latency=ol.millis(2))
    run = simulation.run(until=ol.seconds(60))
    sales = run.trades.filter(seller="Seller")
    assert sales["qty"].sum() == -seller.position == -run.metrics["Seller.position"] >= 1100
    assert seller.cash * 0.25 == (sales["price"] * sales["qty"]).sum()
    assert run.accounts["cash"].sum() == run.accounts["position"].sum() == 0
    assert run.accounts["profit"].sum() == 0


def test_metrics_of_an_empty_market_are_null_with_a_reason():
    kinds = ("crash", "mispricing", "liquidity", "returns", "mini_crashes")
    run = ol.run({"duration": "1h", "measures": {kind: {} for kind in kinds}})
    nulls = {name for name, value in run.metrics.items() if value is None}
    assert nulls == run.metrics.keys() - {"volume", "trades", "messages"} == run.undefined.keys()
    assert "0 trades" in run.html()


class Raises(ol.Trader):
    def on_wake(self):
        self.wake_in(ol.seconds(2))
        return 1 / (ol.seconds(4) - self.now)


class NeverSleeps(ol.Trader):
    def on_wake(self):
        self.wake_in(0)


class AnswersItself(ol.Trader):
    def on_wake(self):
        self.limit(ol.SELL, 1, 1)
        self.limit(ol.BUY, 1, 1)

    def on_fill(self, fill):
        if fill.side > 0:
            self.on_wake()


@pytest.mark.parametrize(
    ("trader", "message"),
    [
        (Raises, r"'Raises' failed at 4s \(test_simulation.py, line \d+\): ZeroDivisionError"),
        (NeverSleeps, "'NeverSleeps' is stuck at 0s"),
        (AnswersItself, "'AnswersItself' is stuck at 0s"),
    ],
)
def test_a_faulty_trader_is_named(trader, message):
    simulation = ol.Simulation(seed=1, record="metrics")
    simulation.add(trader())
    with pytest.raises(ol.InputError, match=message):
        simulation.run("10s")
    with pytest.raises(ol.InputError, match="make a new one"):
        simulation.run("20s")


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda s: s.add(Seller), r"pass Seller\(\)"),
        (lambda s: s.add(s.add(Seller())), "already in a simulation"),
        (lambda s: s.add(Seller(), latency=0.002), "nanoseconds"),
        (lambda s: s.add(Seller(), latency=-1), "nanoseconds"),
        (lambda s: s.run(), "no duration"),
        (lambda s: s.run(until=0.5), "not a time"),
        (lambda s: s.run(until="1000d"), "samples"),
        (lambda s: (s.run(9), s.run(8)), "the clock is at"),
        (lambda s: s.reseed(-1), "seed"),
    ],
)
def test_mistakes_raise(act, message):
    with pytest.raises(ol.InputError, match=message):
        act(ol.Simulation(seed=1))


def test_a_finished_market_is_freed():
    simulation = ol.Simulation.from_scenario(tiny())
    trader = weakref.ref(simulation.add(Puppet(), latency="1ms"))
    run = simulation.run()
    del simulation
    gc.collect()
    assert trader() is None
    assert run.trades.height


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_the_compiled_loop():
    code = (
        "import signal, orderlab as ol\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"simulation = ol.Simulation.from_scenario({tiny()!r}, record='metrics')\n"
        "print(flush=True)\n"
        "simulation.advance('10000d')"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_a_large_run_that_is_dropped_is_freed_at_once():
    watchers = []

    class Watcher(ol.Observer):
        def on_start(self):
            watchers.append(weakref.ref(self))

    params = {"duration": "10m", "measures.mine": {"kind": Watcher}}
    gc.disable()
    try:
        ol.run("gao2024/normal-day", params=params, record="orders")
        assert [each() for each in watchers] == [None]
    finally:
        gc.enable()
