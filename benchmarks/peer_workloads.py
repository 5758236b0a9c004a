"""The peers' side of peers.py, run in their environment. Prints JSON."""

import json
import random
import sys
import time
from typing import Any

import bourse
import pams
from bourse.step_sim.agents import NumpyRandomAgents, RandomAgent

TRADERS, PRICES, SIZES = 1000, (113, 144), (1, 6)


def bourse_numpy() -> tuple[int, float]:
    steps = 1000
    env = bourse.core.StepEnvNumpy(1, 0, 1, 100_000)
    agents = [NumpyRandomAgents(TRADERS, PRICES, SIZES, 1)]
    began = time.process_time()
    bourse.step_sim.run(env, agents, steps, 1, show_progress=False, use_numpy=True)
    return TRADERS * steps, time.process_time() - began


def bourse_python() -> tuple[int, float]:
    steps = 100
    env = bourse.core.StepEnv(1, 0, 1, 100_000)
    agents = [RandomAgent(i, 1.0, PRICES, SIZES, 1) for i in range(TRADERS)]
    began = time.process_time()
    bourse.step_sim.run(env, agents, steps, 1, show_progress=False)
    return TRADERS * steps, time.process_time() - began


class PamsTrader(pams.agents.Agent):
    order = None

    def submit_orders(self, markets: list[Any]) -> list[Any]:
        if self.order is not None and self.order.volume and not self.order.is_canceled:
            return [pams.Cancel(self.order)]
        self.order = pams.Order(
            self.agent_id,
            markets[0].market_id,
            self.prng.random() < 0.5,
            pams.LIMIT_ORDER,
            self.prng.randrange(*SIZES),
            price=float(self.prng.randrange(*PRICES)),
        )
        return [self.order]


def pams_python() -> tuple[int, float]:
    steps = 10
    session = {"sessionName": 0, "iterationSteps": steps, "maxNormalOrders": TRADERS}
    session |= {"withOrderPlacement": True, "withOrderExecution": True, "withPrint": False}
    traders = {"class": "PamsTrader", "numAgents": TRADERS, "markets": ["Market"]}
    settings = {
        "simulation": {"markets": ["Market"], "agents": ["Traders"], "sessions": [session]},
        "Market": {"class": "Market", "tickSize": 1.0, "marketPrice": 128.0},
        "Traders": traders | {"assetVolume": 0, "cashAmount": 0},
    }
    runner = pams.runners.SequentialRunner(settings, prng=random.Random(1))
    runner.class_register(PamsTrader)
    began = time.process_time()
    runner.main()
    return TRADERS * steps, time.process_time() - began


def bourse_trades() -> list[list[int]]:
    """Match a tape from standard input: [side, price or null, qty], or [the order to cancel]."""
    book = bourse.core.OrderBook(0, 1)
    for now, request in enumerate(json.load(sys.stdin), 1):
        book.set_time(now)
        if len(request) == 1:
            book.cancel_order(request[0])
        else:
            book.place_order(request[0] > 0, request[2], 0, request[1])
    return [list(trade[2:]) for trade in book.get_trades()]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]]()))
