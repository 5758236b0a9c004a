"""Order operations per CPU second beside bourse and PAMS, and our matching against bourse's.

    python benchmarks/peers.py [PYTHON]

PYTHON has the peers installed; by default an environment is made for them under build/.
Each step, each of 1,000 traders cancels its live order or else places a random one, and the
step's requests are shuffled. bourse's NumPy agents never cancel, so against them neither do ours.
We record metrics only; bourse always keeps every order and trade.
"""

import json
import random
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import HERE, cpu_seconds, python_with
from rows.big import compiled_traders

import orderlab as ol

PEERS = ["bourse==0.4.0", "pams==0.3.0", "numpy<2"]


class PlainStepTrader(ol.Trader):
    acts_each_step = True
    order = 0

    def on_wake(self) -> None:
        if self.remaining(self.order):
            self.cancel(self.order)
        else:
            rng = self.rng
            self.order = self.limit(rng.sign(), rng.integers(113, 144), rng.integers(1, 6))


class RandomCrowd(ol.Crowd):
    """What bourse's NumPy agents do: three arrays from one NumPy generator, and one call."""

    acts_each_step = True

    def on_start(self) -> None:
        self.generator = np.random.default_rng(1)

    def on_wake(self) -> None:
        draw, count = self.generator.integers, self.members
        self.limit(2 * draw(0, 2, count) - 1, draw(113, 144, count), draw(1, 6, count))


def ask(python: str, workload: str, given: object = None) -> Any:
    command = [python, HERE / "peer_workloads.py", workload]
    printed = subprocess.check_output(command, input=json.dumps(given), text=True)
    return json.loads(printed.splitlines()[-1])


def our_rate(trader: Callable[[], Any]) -> float:
    simulation = ol.Simulation(seed=1, step=1, intake="step", record="metrics")
    if trader is RandomCrowd:
        simulation.add(trader(), count=1000)
    else:
        for _ in range(1000):
            simulation.add(trader(), name="traders")
    seconds = cpu_seconds(lambda: simulation.advance(1000))
    return simulation.metrics()["messages"] / seconds


def check_matching(python: str, requests: int = 200_000) -> None:
    rng, simulation = random.Random(1), ol.Simulation(seed=1)
    trader, tape, ids = simulation.add(ol.Trader()), [], []
    for _ in range(requests):
        side, price, qty = rng.choice((1, -1)), rng.randrange(113, 144), rng.randrange(1, 6)
        if ids and rng.random() < 0.3:
            tape.append([rng.randrange(max(len(ids) - 200, 0), len(ids))])
            trader.cancel(ids[tape[-1][0]])
        else:
            is_market = rng.random() < 0.05
            tape.append([side, None if is_market else price, qty])
            ids.append(trader.market(side, qty) if is_market else trader.limit(side, price, qty))
    place = {order: index for index, order in enumerate(ids)}
    trades = simulation.run(1).trades.select("price", "qty", "buy_order", "sell_order").rows()
    ours = [[p, q, place[max(buy, sell)], place[min(buy, sell)]] for p, q, buy, sell in trades]
    if ours != ask(python, "bourse_trades", tape):
        sys.exit("Our trades differ from bourse's.")
    print(f"On a tape of {requests:,} requests, all {len(ours):,} trades are the same as bourse's.")


def main() -> None:
    python = sys.argv[1] if sys.argv[1:] else python_with("peers", PEERS)
    compiled = compiled_traders().StepTrader
    print(f"{'Ours against':<48}{'Ours':>12}{'Theirs':>12}{'Ratio':>8}{'Target':>8}")
    for name, trader, workload, target in (
        ("Compiled, against bourse's NumPy agents", lambda: compiled(False), "bourse_numpy", 3),
        ("A Crowd, against bourse's NumPy agents", RandomCrowd, "bourse_numpy", 2),
        ("Plain Python, against bourse's Python agents", PlainStepTrader, "bourse_python", 15),
        ("Compiled, against PAMS", lambda: compiled(True), "pams_python", 500),
    ):
        rounds = [(our_rate(trader), *ask(python, workload)) for _ in range(3)]
        ours = max(rate for rate, _, _ in rounds)
        theirs = max(operations / seconds for _, operations, seconds in rounds)
        verdict = "met" if ours / theirs >= target else "missed"
        print(
            f"{name:<48}{ours:>12,.0f}{theirs:>12,.0f}{ours / theirs:>8.1f}{target:>8}  {verdict}"
        )
    check_matching(python)


if __name__ == "__main__":
    main()
